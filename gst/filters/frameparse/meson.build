filter_sources += files('gstrawframeparse.c', 'frame-index.c', 'frame-output.c', 'stored-frame.c')
filter_elements += 'rawframeparse'
