# shading-template.h is the reference for these.

.function raw_orc_shade_8
.dest 1 out guint8
.source 1 in guint8
.source 4 dark float
.source 4 gain float
.source 4 scale float
.floatparam 4 black
.floatparam 4 offset
.floatparam 4 top
.param 4 shift
.temp 4 value
.temp 4 factor
.temp 2 word

convubw word, in
convuwl value, word
convlf value, value
subf value, value, dark
subf value, value, black
mulf factor, gain, scale
mulf value, value, factor
addf value, value, offset
maxf value, value, 0
minf value, value, top
convfl value, value
shll value, value, shift
convlw word, value
convwb out, word

.function raw_orc_shade_16
.dest 2 out guint16
.source 2 in guint16
.source 4 dark float
.source 4 gain float
.source 4 scale float
.floatparam 4 black
.floatparam 4 offset
.floatparam 4 top
.param 4 shift
.temp 4 value
.temp 4 factor

convuwl value, in
convlf value, value
subf value, value, dark
subf value, value, black
mulf factor, gain, scale
mulf value, value, factor
addf value, value, offset
maxf value, value, 0
minf value, value, top
convfl value, value
shll value, value, shift
convlw out, value
