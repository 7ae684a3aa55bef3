# ORC has no templates. raw_screen_passes () is the reference for these.

.function raw_orc_defect_screen_8
.dest 1 flags guint8
.source 1 center guint8
.source 1 left guint8
.source 1 right guint8
.source 1 up guint8
.source 1 down guint8
.param 1 hot
.param 1 cold
.param 1 base
.param 1 slope
.temp 1 growth
.temp 1 a
.temp 1 b
.temp 1 lowest
.temp 1 low
.temp 1 high
.temp 1 highest

maxub high, left, right
minub low, left, right
maxub a, up, down
minub b, up, down
maxub highest, high, a
minub lowest, low, b
minub a, a, high
maxub b, b, low
maxub high, a, b
minub low, a, b
subusb growth, high, base
mulhub growth, growth, slope
subb a, high, lowest
shrub a, a, 1
addusb a, a, high
addusb a, a, hot
addusb a, a, growth
subusb high, center, a
subb b, highest, low
shrub b, b, 1
addusb b, b, growth
subusb low, low, b
subusb low, low, cold
subusb low, low, center
orb flags, high, low

.function raw_orc_defect_screen_16
.dest 1 flags guint8
.source 2 center guint16
.source 2 left guint16
.source 2 right guint16
.source 2 up guint16
.source 2 down guint16
.param 2 hot
.param 2 cold
.param 2 base
.param 2 slope
.temp 2 growth
.temp 2 a
.temp 2 b
.temp 2 lowest
.temp 2 low
.temp 2 high
.temp 2 highest

maxuw high, left, right
minuw low, left, right
maxuw a, up, down
minuw b, up, down
maxuw highest, high, a
minuw lowest, low, b
minuw a, a, high
maxuw b, b, low
maxuw high, a, b
minuw low, a, b
subusw growth, high, base
mulhuw growth, growth, slope
subw a, high, lowest
shruw a, a, 1
addusw a, a, high
addusw a, a, hot
addusw a, a, growth
subusw high, center, a
subw b, highest, low
shruw b, b, 1
addusw b, b, growth
subusw low, low, b
subusw low, low, cold
subusw low, low, center
orw high, high, low
shruw low, high, 8
orw high, high, low
convwb flags, high
