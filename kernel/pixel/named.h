/*
 * The named pixel formats. Each macro is a field list for an initialiser of struct pixel_format,
 * for example `{ PIXEL_RGB565, .big_endian = true }`.
 */
#pragma once

#include "kernel/pixel/format.h"

/*
 * The arguments are the depth, and then the offset and length of red, green, blue and alpha. As in
 * DRM, a name lists the fields of a little-endian word from the high bit down.
 */
#define PIXEL_RGB332 PIXEL_RGB_FIELDS(8, 5, 3, 2, 3, 0, 2, 0, 0)
#define PIXEL_XRGB4444 PIXEL_RGB_FIELDS(16, 8, 4, 4, 4, 0, 4, 0, 0)
#define PIXEL_ARGB4444 PIXEL_RGB_FIELDS(16, 8, 4, 4, 4, 0, 4, 12, 4)
#define PIXEL_RGBX4444 PIXEL_RGB_FIELDS(16, 12, 4, 8, 4, 4, 4, 0, 0)
#define PIXEL_RGBA4444 PIXEL_RGB_FIELDS(16, 12, 4, 8, 4, 4, 4, 0, 4)
#define PIXEL_XBGR4444 PIXEL_RGB_FIELDS(16, 0, 4, 4, 4, 8, 4, 0, 0)
#define PIXEL_ABGR4444 PIXEL_RGB_FIELDS(16, 0, 4, 4, 4, 8, 4, 12, 4)
#define PIXEL_BGRX4444 PIXEL_RGB_FIELDS(16, 4, 4, 8, 4, 12, 4, 0, 0)
#define PIXEL_BGRA4444 PIXEL_RGB_FIELDS(16, 4, 4, 8, 4, 12, 4, 0, 4)
#define PIXEL_XRGB1555 PIXEL_RGB_FIELDS(16, 10, 5, 5, 5, 0, 5, 0, 0)
#define PIXEL_ARGB1555 PIXEL_RGB_FIELDS(16, 10, 5, 5, 5, 0, 5, 15, 1)
#define PIXEL_RGBX5551 PIXEL_RGB_FIELDS(16, 11, 5, 6, 5, 1, 5, 0, 0)
#define PIXEL_RGBA5551 PIXEL_RGB_FIELDS(16, 11, 5, 6, 5, 1, 5, 0, 1)
#define PIXEL_XBGR1555 PIXEL_RGB_FIELDS(16, 0, 5, 5, 5, 10, 5, 0, 0)
#define PIXEL_ABGR1555 PIXEL_RGB_FIELDS(16, 0, 5, 5, 5, 10, 5, 15, 1)
#define PIXEL_BGRX5551 PIXEL_RGB_FIELDS(16, 1, 5, 6, 5, 11, 5, 0, 0)
#define PIXEL_BGRA5551 PIXEL_RGB_FIELDS(16, 1, 5, 6, 5, 11, 5, 0, 1)
#define PIXEL_RGB565 PIXEL_RGB_FIELDS(16, 11, 5, 5, 6, 0, 5, 0, 0)
#define PIXEL_BGR565 PIXEL_RGB_FIELDS(16, 0, 5, 5, 6, 11, 5, 0, 0)
#define PIXEL_RGB888 PIXEL_RGB_FIELDS(24, 16, 8, 8, 8, 0, 8, 0, 0)
#define PIXEL_BGR888 PIXEL_RGB_FIELDS(24, 0, 8, 8, 8, 16, 8, 0, 0)
#define PIXEL_RGB666 PIXEL_RGB_FIELDS(24, 12, 6, 6, 6, 0, 6, 0, 0)
#define PIXEL_XRGB8888 PIXEL_RGB_FIELDS(32, 16, 8, 8, 8, 0, 8, 0, 0)
#define PIXEL_ARGB8888 PIXEL_RGB_FIELDS(32, 16, 8, 8, 8, 0, 8, 24, 8)
#define PIXEL_RGBX8888 PIXEL_RGB_FIELDS(32, 24, 8, 16, 8, 8, 8, 0, 0)
#define PIXEL_RGBA8888 PIXEL_RGB_FIELDS(32, 24, 8, 16, 8, 8, 8, 0, 8)
#define PIXEL_XBGR8888 PIXEL_RGB_FIELDS(32, 0, 8, 8, 8, 16, 8, 0, 0)
#define PIXEL_ABGR8888 PIXEL_RGB_FIELDS(32, 0, 8, 8, 8, 16, 8, 24, 8)
#define PIXEL_BGRX8888 PIXEL_RGB_FIELDS(32, 8, 8, 16, 8, 24, 8, 0, 0)
#define PIXEL_BGRA8888 PIXEL_RGB_FIELDS(32, 8, 8, 16, 8, 24, 8, 0, 8)
#define PIXEL_XRGB2101010 PIXEL_RGB_FIELDS(32, 20, 10, 10, 10, 0, 10, 0, 0)
#define PIXEL_BGRX666 PIXEL_RGB_FIELDS(32, 14, 6, 20, 6, 26, 6, 0, 0)

#define PIXEL_GREY8 .model = PIXEL_GREY, .bits = 8
#define PIXEL_GREY16 .model = PIXEL_GREY, .bits = 16

/* The arguments are the layout, and whether chroma is halved horizontally and vertically. */
#define PIXEL_YUYV PIXEL_YUV_FIELDS(PIXEL_YUV_PACKED, 1, 0)
#define PIXEL_YVYU PIXEL_YUYV, .v_first = true
#define PIXEL_UYVY PIXEL_YUYV, .chroma_first = true
#define PIXEL_VYUY PIXEL_UYVY, .v_first = true
#define PIXEL_NV12 PIXEL_YUV_FIELDS(PIXEL_YUV_SEMIPLANAR, 1, 1)
#define PIXEL_NV21 PIXEL_NV12, .v_first = true
#define PIXEL_NV16 PIXEL_YUV_FIELDS(PIXEL_YUV_SEMIPLANAR, 1, 0)
#define PIXEL_NV61 PIXEL_NV16, .v_first = true
#define PIXEL_NV24 PIXEL_YUV_FIELDS(PIXEL_YUV_SEMIPLANAR, 0, 0)
#define PIXEL_NV42 PIXEL_NV24, .v_first = true
#define PIXEL_YUV420P PIXEL_YUV_FIELDS(PIXEL_YUV_PLANAR, 1, 1)
#define PIXEL_YVU420P PIXEL_YUV420P, .v_first = true
#define PIXEL_YUV422P PIXEL_YUV_FIELDS(PIXEL_YUV_PLANAR, 1, 0)
#define PIXEL_YUV444P PIXEL_YUV_FIELDS(PIXEL_YUV_PLANAR, 0, 0)
