# hinges () in linearize.c is the reference for this.

.function raw_orc_linearize_hinges
.dest 2 out guint16
.source 2 in guint16
.param 2 shift
.param 2 knee1
.param 2 knee2
.floatparam 4 offset
.floatparam 4 slope
.floatparam 4 bend1
.floatparam 4 bend2
.param 2 top
.temp 2 code
.temp 2 past
.temp 4 sum
.temp 4 term

shruw code, in, shift
convuwl sum, code
convlf sum, sum
mulf sum, sum, slope
addf sum, sum, offset
subusw past, code, knee1
convuwl term, past
convlf term, term
mulf term, term, bend1
addf sum, sum, term
subusw past, code, knee2
convuwl term, past
convlf term, term
mulf term, term, bend2
addf sum, sum, term
convfl sum, sum
convsuslw code, sum
minuw out, code, top
