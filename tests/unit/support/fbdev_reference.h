/* What /dev/fb0 should look like, worked out a pixel at a time from what it reports. */
#pragma once

/*
 * Describes the first pixel in which the rig's screen differs, or gives NULL. No layer or colour
 * operation may be on. A display with few colours is held to its precision.
 */
const char *fbdev_reference_difference(void);
