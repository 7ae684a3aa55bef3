# ORC has no templates. screen-template.h is the reference for these.

.function raw_orc_defect_screen_8
.dest 1 flags guint8
.source 1 center guint8
.source 1 left guint8
.source 1 right guint8
.source 1 up guint8
.source 1 down guint8
.param 1 hot
.param 1 cold
.temp 1 a
.temp 1 b
.temp 1 high
.temp 1 low

maxub high, left, right
maxub a, up, down
minub a, a, high
minub low, left, right
minub b, up, down
maxub b, b, low
maxub high, a, b
minub low, a, b
addusb high, high, hot
subusb high, center, high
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
.temp 2 a
.temp 2 b
.temp 2 high
.temp 2 low

maxuw high, left, right
maxuw a, up, down
minuw a, a, high
minuw low, left, right
minuw b, up, down
maxuw b, b, low
maxuw high, a, b
minuw low, a, b
addusw high, high, hot
subusw high, center, high
subusw low, low, cold
subusw low, low, center
orw high, high, low
shruw low, high, 8
orw high, high, low
convwb flags, high
