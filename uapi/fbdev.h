/*
 * /dev/fbN: Linux's frame buffer interface, with the same names, numbers and layouts as
 * <linux/fb.h> and the V4L2 codes that go with it. Include this or Linux's headers, not both.
 */
#ifndef GAULEY_UAPI_FBDEV_H
#define GAULEY_UAPI_FBDEV_H

#include <stdint.h>

/* The ioctls, each with the type that its argument points to. */
#define FBIOGET_VSCREENINFO 0x4600 /* struct fb_var_screeninfo */
#define FBIOPUT_VSCREENINFO 0x4601 /* struct fb_var_screeninfo, updated to what was granted */
#define FBIOGET_FSCREENINFO 0x4602 /* struct fb_fix_screeninfo */
#define FBIOGETCMAP 0x4604	   /* struct fb_cmap */
#define FBIOPUTCMAP 0x4605	   /* struct fb_cmap */
/* Struct fb_var_screeninfo; only the offsets and vmode are used. */
#define FBIOPAN_DISPLAY 0x4606
#define FBIOGET_CON2FBMAP 0x460f     /* struct fb_con2fbmap */
#define FBIOPUT_CON2FBMAP 0x4610     /* struct fb_con2fbmap */
#define FBIOBLANK 0x4611	     /* no pointer: the argument is an FB_BLANK_* level */
#define FBIO_WAITFORVSYNC 0x40044620 /* a uint32_t holding 0, or NULL */
#define FBIOPUT_PANEL 0x40ac46f0     /* struct fb_panel; Gauley's own */
#define FBIOPUT_PANEL_V2 0x40cc46f0  /* struct fb_panel_v2; Gauley's own */

/* How pixels lie in memory. */
#define FB_TYPE_PACKED_PIXELS 0
#define FB_TYPE_PLANES 1	     /* one whole bit plane after another */
#define FB_TYPE_INTERLEAVED_PLANES 2 /* the planes alternate every type_aux bytes */
#define FB_TYPE_TEXT 3
#define FB_TYPE_VGA_PLANES 4
#define FB_TYPE_FOURCC 5

#define FB_AUX_TEXT_CGA 1 /* type_aux of text whose cells are a character and an attribute */

/* How a pixel's value becomes a colour. */
#define FB_VISUAL_MONO01 0 /* zero is white */
#define FB_VISUAL_MONO10 1 /* zero is black */
#define FB_VISUAL_TRUECOLOR 2
#define FB_VISUAL_PSEUDOCOLOR 3
#define FB_VISUAL_DIRECTCOLOR 4 /* each bit field indexes its own table */
#define FB_VISUAL_STATIC_PSEUDOCOLOR 5
#define FB_VISUAL_FOURCC 6

#define FB_ACCEL_NONE 0
#define FB_CAP_FOURCC 1

/* The fixed screen information, which follows from the format and size. It is read-only. */
struct fb_fix_screeninfo {
	char id[16];
	unsigned long smem_start; /* a handle for AICFB layers, not a usable address */
	uint32_t smem_len;	  /* bytes that can be read, written and mapped */
	uint32_t type, type_aux;
	uint32_t visual;
	uint16_t xpanstep, ypanstep, ywrapstep;
	uint32_t line_length; /* bytes from a line to the next */
	unsigned long mmio_start;
	uint32_t mmio_len;
	uint32_t accel;
	uint16_t capabilities;
	uint16_t reserved[2];
};

/* One component of a pixel. */
struct fb_bitfield {
	uint32_t offset; /* the position of its lowest bit in the little-endian pixel */
	uint32_t length;
	uint32_t msb_right; /* non-zero if its bits are mirrored */
};

/* Flags in nonstd. Those from 0x100 up are Gauley's own. */
#define FB_NONSTD_HAM 0x1		  /* Amiga hold-and-modify, 6 or 8 bits */
#define FB_NONSTD_REV_PIX_IN_B 0x2	  /* a byte's first pixel is in its high bits */
#define FB_NONSTD_PLANES 0x100		  /* FB_TYPE_PLANES */
#define FB_NONSTD_INTERLEAVED_LINES 0x200 /* FB_TYPE_INTERLEAVED_PLANES, a line at a time */
#define FB_NONSTD_INTERLEAVED_WORDS 0x400 /* FB_TYPE_INTERLEAVED_PLANES, 16 bits at a time */
#define FB_NONSTD_DIRECTCOLOR 0x1000
#define FB_NONSTD_STATIC_PSEUDOCOLOR 0x2000 /* the default palette, read-only */
#define FB_NONSTD_MONO01 0x4000		    /* at 1, 2, 4 or 8 bpp */
#define FB_NONSTD_MONO10 0x8000		    /* at 2, 4 or 8 bpp; the default at 1 bpp */

/* `activate` holds one of the first three values. The flags after the mask are ignored. */
#define FB_ACTIVATE_NOW 0
#define FB_ACTIVATE_NXTOPEN 1
#define FB_ACTIVATE_TEST 2 /* only report what would be granted */
#define FB_ACTIVATE_MASK 15
#define FB_ACTIVATE_VBL 16
#define FB_CHANGE_CMAP_VBL 32
#define FB_ACTIVATE_ALL 64
#define FB_ACTIVATE_FORCE 128

#define FB_ACCELF_TEXT 1

#define FB_SYNC_HOR_HIGH_ACT 1
#define FB_SYNC_VERT_HIGH_ACT 2
#define FB_SYNC_EXT 4
#define FB_SYNC_COMP_HIGH_ACT 8
#define FB_SYNC_BROADCAST 16
#define FB_SYNC_ON_GREEN 32

#define FB_VMODE_NONINTERLACED 0
#define FB_VMODE_INTERLACED 1
#define FB_VMODE_DOUBLE 2
#define FB_VMODE_MASK 255
#define FB_VMODE_YWRAP 256 /* panning wraps from the last virtual line to the first */

/* Values of `rotate`. 90, 180 and 270 are also accepted, as counter-clockwise degrees. */
#define FB_ROTATE_UR 0
#define FB_ROTATE_CW 1
#define FB_ROTATE_UD 2
#define FB_ROTATE_CCW 3

/* The variable screen information. A program gets it, changes some fields and puts it back. */
struct fb_var_screeninfo {
	uint32_t xres, yres;		     /* the visible size, before rotation */
	uint32_t xres_virtual, yres_virtual; /* the size of the framebuffer */
	uint32_t xoffset, yoffset;	     /* the position of the visible area in it */
	uint32_t bits_per_pixel;
	uint32_t grayscale; /* 0 for colour, 1 for grey, or a V4L2_PIX_FMT_* code */
	struct fb_bitfield red, green, blue, transp;
	uint32_t nonstd;
	uint32_t activate;
	uint32_t height, width; /* the display's physical size, in millimetres */
	uint32_t accel_flags;
	uint32_t pixclock; /* picoseconds per pixel */
	uint32_t left_margin, right_margin, upper_margin, lower_margin;
	uint32_t hsync_len, vsync_len;
	uint32_t sync, vmode;
	uint32_t rotate;
	uint32_t colorspace; /* V4L2_COLORSPACE_*, for YUV */
	uint32_t reserved[4];
};

/* Changing size or format gives EINVAL, and is not just ignored. */
#define FB_PANEL_REFUSE_PUT 1
#define FB_PANEL_MANUAL_REFRESH 2 /* writes appear only on fsync, msync, a pan or a PUT */

/* A board's display panel, which the device emulates until its sysfs `mode` file is written. */
struct fb_panel {
	/* xres, yres, format and rotate are as for a PUT. A width and height of 0 mean 100 dpi. */
	struct fb_var_screeninfo var;
	uint32_t line_length; /* 0 for no padding */
	uint32_t buffers;     /* how many visible areas the framebuffer holds; 0 means 1 */
	uint32_t flags;	      /* FB_PANEL_* */
};

/* Only FBIOPUT_PANEL_V2 takes these flags. */
#define FB_PANEL_DRM_PUT 0x4	  /* a PUT is answered as by DRM's fbdev emulation */
#define FB_PANEL_NO_VSYNC 0x8	  /* FBIO_WAITFORVSYNC gives ENOTTY */
#define FB_PANEL_NO_BLANK 0x10	  /* FBIOBLANK gives EINVAL */
#define FB_PANEL_ALPHA 0x20	  /* pixels are blended over black */
#define FB_PANEL_EPAPER 0x40	  /* only MXCFB_SEND_UPDATE changes the screen */
#define FB_PANEL_NO_TIMINGS 0x80  /* the pixel clock, margins and sync lengths are 0 */
#define FB_PANEL_ZERO_MM 0x100	  /* the width and height are reported as 0 */
#define FB_PANEL_UNKNOWN_MM 0x200 /* the width and height are reported as -1 */

/*
 * Values of `pan`. The three numbers are xpanstep, ypanstep and ywrapstep. The first value acts as
 * the last with FB_PANEL_DRM_PUT or FB_PANEL_EPAPER.
 */
#define FB_PANEL_PAN_ON 0  /* 1,1,1 if there is room to pan, else 0,0,0 */
#define FB_PANEL_PAN_OFF 1 /* 0,0,0, and even a pan to 0,0 gives EINVAL */
#define FB_PANEL_PAN_Y 2   /* 0,1,0 */
#define FB_PANEL_PAN_XY 3  /* 1,1,0 */

/* A panel with more of its driver's properties. Zero in a new field means what fb_panel does. */
struct fb_panel_v2 {
	struct fb_panel panel;
	char id[16];			     /* for fb_fix_screeninfo */
	uint32_t xres_virtual, yres_virtual; /* where larger than the size and `buffers` give */
	uint32_t smem_len;		     /* where larger than the framebuffer */
	uint32_t pan;			     /* FB_PANEL_PAN_* */
};

/* `len` palette entries from `start` on. Full scale is 0xffff, and transp may be NULL. */
struct fb_cmap {
	uint32_t start, len;
	uint16_t *red, *green, *blue, *transp;
};

/* Which display a virtual console is on. */
struct fb_con2fbmap {
	uint32_t console; /* set by the caller, from 1 to 63 */
	uint32_t framebuffer;
};

/* Every level except FB_BLANK_UNBLANK shows black. */
#define FB_BLANK_UNBLANK 0
#define FB_BLANK_NORMAL 1
#define FB_BLANK_VSYNC_SUSPEND 2
#define FB_BLANK_HSYNC_SUSPEND 3
#define FB_BLANK_POWERDOWN 4

#define V4L2_COLORSPACE_DEFAULT 0	/* as SMPTE170M */
#define V4L2_COLORSPACE_SMPTE170M 1	/* BT.601, limited range */
#define V4L2_COLORSPACE_REC709 3	/* BT.709, limited range */
#define V4L2_COLORSPACE_470_SYSTEM_M 5	/* as SMPTE170M */
#define V4L2_COLORSPACE_470_SYSTEM_BG 6 /* as SMPTE170M */
#define V4L2_COLORSPACE_JPEG 7		/* BT.601, full range */
#define V4L2_COLORSPACE_SRGB 8		/* as SMPTE170M; RGB and grey ignore the colour space */
#define V4L2_COLORSPACE_BT2020 10	/* BT.2020, limited range */

#define v4l2_fourcc(a, b, c, d) \
	((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)
#define v4l2_fourcc_be(a, b, c, d) (v4l2_fourcc(a, b, c, d) | 1U << 31)

/* One byte or one little-endian 16-bit word, named from the high bit down. */
#define V4L2_PIX_FMT_RGB332 v4l2_fourcc('R', 'G', 'B', '1')
#define V4L2_PIX_FMT_RGB444 v4l2_fourcc('R', '4', '4', '4') /* as XRGB444 */
#define V4L2_PIX_FMT_ARGB444 v4l2_fourcc('A', 'R', '1', '2')
#define V4L2_PIX_FMT_XRGB444 v4l2_fourcc('X', 'R', '1', '2')
#define V4L2_PIX_FMT_RGBA444 v4l2_fourcc('R', 'A', '1', '2')
#define V4L2_PIX_FMT_RGBX444 v4l2_fourcc('R', 'X', '1', '2')
#define V4L2_PIX_FMT_ABGR444 v4l2_fourcc('A', 'B', '1', '2')
#define V4L2_PIX_FMT_XBGR444 v4l2_fourcc('X', 'B', '1', '2')
#define V4L2_PIX_FMT_BGRA444 v4l2_fourcc('G', 'A', '1', '2')
#define V4L2_PIX_FMT_BGRX444 v4l2_fourcc('B', 'X', '1', '2')
#define V4L2_PIX_FMT_RGB555 v4l2_fourcc('R', 'G', 'B', 'O') /* as XRGB555 */
#define V4L2_PIX_FMT_ARGB555 v4l2_fourcc('A', 'R', '1', '5')
#define V4L2_PIX_FMT_XRGB555 v4l2_fourcc('X', 'R', '1', '5')
#define V4L2_PIX_FMT_RGBA555 v4l2_fourcc('R', 'A', '1', '5')
#define V4L2_PIX_FMT_RGBX555 v4l2_fourcc('R', 'X', '1', '5')
#define V4L2_PIX_FMT_ABGR555 v4l2_fourcc('A', 'B', '1', '5')
#define V4L2_PIX_FMT_XBGR555 v4l2_fourcc('X', 'B', '1', '5')
#define V4L2_PIX_FMT_BGRA555 v4l2_fourcc('B', 'A', '1', '5')
#define V4L2_PIX_FMT_BGRX555 v4l2_fourcc('B', 'X', '1', '5')
#define V4L2_PIX_FMT_RGB565 v4l2_fourcc('R', 'G', 'B', 'P')

/* The same in a big-endian word. */
#define V4L2_PIX_FMT_RGB555X v4l2_fourcc('R', 'G', 'B', 'Q')
#define V4L2_PIX_FMT_ARGB555X v4l2_fourcc_be('A', 'R', '1', '5')
#define V4L2_PIX_FMT_XRGB555X v4l2_fourcc_be('X', 'R', '1', '5')
#define V4L2_PIX_FMT_RGB565X v4l2_fourcc('R', 'G', 'B', 'R')

/* Blue, green and red in the top 18 bits of a big-endian 32-bit word. */
#define V4L2_PIX_FMT_BGR666 v4l2_fourcc('B', 'G', 'R', 'H')

/* A byte for each component. The names mislead, so the comments give the order in memory. */
#define V4L2_PIX_FMT_BGR24 v4l2_fourcc('B', 'G', 'R', '3')  /* B G R */
#define V4L2_PIX_FMT_RGB24 v4l2_fourcc('R', 'G', 'B', '3')  /* R G B */
#define V4L2_PIX_FMT_BGR32 v4l2_fourcc('B', 'G', 'R', '4')  /* B G R X */
#define V4L2_PIX_FMT_ABGR32 v4l2_fourcc('A', 'R', '2', '4') /* B G R A */
#define V4L2_PIX_FMT_XBGR32 v4l2_fourcc('X', 'R', '2', '4') /* B G R X */
#define V4L2_PIX_FMT_BGRA32 v4l2_fourcc('R', 'A', '2', '4') /* A B G R */
#define V4L2_PIX_FMT_BGRX32 v4l2_fourcc('R', 'X', '2', '4') /* X B G R */
#define V4L2_PIX_FMT_RGB32 v4l2_fourcc('R', 'G', 'B', '4')  /* X R G B */
#define V4L2_PIX_FMT_RGBA32 v4l2_fourcc('A', 'B', '2', '4') /* R G B A */
#define V4L2_PIX_FMT_RGBX32 v4l2_fourcc('X', 'B', '2', '4') /* R G B X */
#define V4L2_PIX_FMT_ARGB32 v4l2_fourcc('B', 'A', '2', '4') /* A R G B */
#define V4L2_PIX_FMT_XRGB32 v4l2_fourcc('B', 'X', '2', '4') /* X R G B */

#define V4L2_PIX_FMT_GREY v4l2_fourcc('G', 'R', 'E', 'Y')
#define V4L2_PIX_FMT_Y16 v4l2_fourcc('Y', '1', '6', ' ')

/* Two pixels in four bytes, in the order of the name. */
#define V4L2_PIX_FMT_YUYV v4l2_fourcc('Y', 'U', 'Y', 'V')
#define V4L2_PIX_FMT_YVYU v4l2_fourcc('Y', 'V', 'Y', 'U')
#define V4L2_PIX_FMT_UYVY v4l2_fourcc('U', 'Y', 'V', 'Y')
#define V4L2_PIX_FMT_VYUY v4l2_fourcc('V', 'Y', 'U', 'Y')

/* A luma plane, then a plane of chroma pairs. */
#define V4L2_PIX_FMT_NV12 v4l2_fourcc('N', 'V', '1', '2') /* 4:2:0, U first */
#define V4L2_PIX_FMT_NV21 v4l2_fourcc('N', 'V', '2', '1') /* 4:2:0, V first */
#define V4L2_PIX_FMT_NV16 v4l2_fourcc('N', 'V', '1', '6') /* 4:2:2, U first */
#define V4L2_PIX_FMT_NV61 v4l2_fourcc('N', 'V', '6', '1') /* 4:2:2, V first */
#define V4L2_PIX_FMT_NV24 v4l2_fourcc('N', 'V', '2', '4') /* 4:4:4, U first */
#define V4L2_PIX_FMT_NV42 v4l2_fourcc('N', 'V', '4', '2') /* 4:4:4, V first */

/* A luma plane, then two chroma planes. */
#define V4L2_PIX_FMT_YUV420 v4l2_fourcc('Y', 'U', '1', '2')  /* U first */
#define V4L2_PIX_FMT_YVU420 v4l2_fourcc('Y', 'V', '1', '2')  /* V first */
#define V4L2_PIX_FMT_YUV422P v4l2_fourcc('4', '2', '2', 'P') /* U first */

#endif
