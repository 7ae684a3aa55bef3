filter_sources += files('gstrawchart.c', 'average.c', 'measure.c', 'temperature.c')
