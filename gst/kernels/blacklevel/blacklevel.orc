# ORC has no templates. blacklevel-template.h is the reference for these.

.function raw_orc_black_subtract_8
.dest 1 out guint8
.source 1 in guint8
.source 1 level guint8
.param 1 pedestal
.param 1 limit
.temp 1 above
.temp 1 below

subusb above, in, level
subusb below, level, in
addusb above, above, pedestal
subusb above, above, below
minub out, above, limit

.function raw_orc_black_subtract_16
.dest 2 out guint16
.source 2 in guint16
.source 2 level guint16
.param 2 pedestal
.param 2 limit
.temp 2 above
.temp 2 below

subusw above, in, level
subusw below, level, in
addusw above, above, pedestal
subusw above, above, below
minuw out, above, limit

.function raw_orc_black_rescale_8
.dest 1 out guint8
.source 1 in guint8
.source 1 level guint8
.source 4 gain float
.floatparam 4 offset
.floatparam 4 top
.param 4 shift
.temp 2 word
.temp 4 value
.temp 4 black

convubw word, in
convuwl value, word
convubw word, level
convuwl black, word
subl value, value, black
convlf value, value
mulf value, value, gain
addf value, value, offset
maxf value, value, 0
minf value, value, top
convfl value, value
shll value, value, shift
convlw word, value
convwb out, word

.function raw_orc_black_rescale_16
.dest 2 out guint16
.source 2 in guint16
.source 2 level guint16
.source 4 gain float
.floatparam 4 offset
.floatparam 4 top
.param 4 shift
.temp 4 value
.temp 4 black

convuwl value, in
convuwl black, level
subl value, value, black
convlf value, value
mulf value, value, gain
addf value, value, offset
maxf value, value, 0
minf value, value, top
convfl value, value
shll value, value, shift
convlw out, value
