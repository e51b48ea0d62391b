/*
 * The ioctls for the overlay layers and colour pipeline of /dev/fbN. Names, numbers and layouts are
 * those of ArtInChip's AICFB interface. The dma-heap ioctls that allocate the layers' buffers are
 * at the end. docs/layers.md describes the behaviour.
 */
#ifndef GAULEY_UAPI_AICFB_H
#define GAULEY_UAPI_AICFB_H

#include <stdint.h>

/*
 * The ioctls on /dev/fbN, each with the type that its argument points to. All 32 bits of a number
 * matter: the vendor reuses the low bits, and the direction bits are often wrong.
 */
#define AICFB_WAIT_FOR_VSYNC 0x40044620		   /* as FBIO_WAITFORVSYNC */
#define AICFB_GET_LAYER_NUM 0x80084621		   /* struct aicfb_layer_num */
#define AICFB_GET_LAYER_CAPABILITY 0xc0144622	   /* struct aicfb_layer_capability */
#define AICFB_GET_LAYER_CONFIG 0xc05c4623	   /* struct aicfb_layer_data */
#define AICFB_UPDATE_LAYER_CONFIG 0x405c4624	   /* struct aicfb_layer_data */
#define AICFB_GET_LAYER_CONFIG_DOC 0xc0644623	   /* struct aicfb_layer_data_doc */
#define AICFB_UPDATE_LAYER_CONFIG_DOC 0x40644624   /* struct aicfb_layer_data_doc */
#define AICFB_UPDATE_LAYER_CONFIG_LISTS 0x40044625 /* struct aicfb_config_lists */
#define AICFB_GET_ALPHA_CONFIG 0xc0104626	   /* struct aicfb_alpha_config */
#define AICFB_UPDATE_ALPHA_CONFIG 0x40104627	   /* struct aicfb_alpha_config */
#define AICFB_GET_CK_CONFIG 0xc00c4628		   /* struct aicfb_ck_config */
#define AICFB_UPDATE_CK_CONFIG 0x400c4629	   /* struct aicfb_ck_config */
#define AICFB_GET_CK_CONFIG_LINUX 0xc00c4626	   /* the Linux SDK's number for it */
#define AICFB_UPDATE_CK_CONFIG_LINUX 0x400c4627	   /* the Linux SDK's number for it */
#define AICFB_GET_SCREEN_SIZE 0x80084640	   /* struct mpp_size */
#define AICFB_GET_FB_LAYER_CONFIG 0x805c4641	   /* struct aicfb_layer_data of /dev/fbN itself */
#define AICFB_PAN_DISPLAY 0x80044643		   /* uint32_t: the index of the buffer to show */
#define AICFB_ADD_DMABUF 0x40084650		   /* struct dma_buf_info: fills in phy_addr */
#define AICFB_RM_DMABUF 0x40084651		   /* struct dma_buf_info */
#define AICFB_TO_DMABUF_FD 0x40084652		   /* struct dma_buf_info: fills in both */
#define AICFB_SET_DISP_PROP 0x40104660		   /* struct aicfb_disp_prop */
#define AICFB_GET_DISP_PROP 0x80104661		   /* struct aicfb_disp_prop */
/* struct aicfb_screeninfo has a pointer, so its size differs between 32-bit and 64-bit programs. */
#define AICFB_GET_SCREENINFO (0x80004662 | (uint32_t)sizeof(struct aicfb_screeninfo) << 16)
#define AICFB_POWERON 0x80044663	     /* the argument is unused */
#define AICFB_POWEROFF 0x80044664	     /* the argument is unused */
#define AICFB_GET_DMA_COHERENT 0x80014663    /* char: a flag that changes nothing */
#define AICFB_SET_DMA_COHERENT 0x40014664    /* char */
#define AICFB_UPDATE_CCM_CONFIG 0x80344665   /* struct aicfb_ccm_config */
#define AICFB_GET_CCM_CONFIG 0x80344666	     /* struct aicfb_ccm_config */
#define AICFB_UPDATE_GAMMA_CONFIG 0x80c44667 /* struct aicfb_gamma_config */
#define AICFB_GET_GAMMA_CONFIG 0x80c44668    /* struct aicfb_gamma_config */

/* Each constant is both a layer_type and the layer_id of the only layer of that type. */
#define AICFB_LAYER_TYPE_VIDEO 0
#define AICFB_LAYER_TYPE_UI 1

#define AICFB_PLANE_NUM 3
#define AICFB_WINDOW_NUM 4 /* windows in the UI layer */
#define AICFB_LIST_MAX 16  /* entries in a list */

struct mpp_point {
	int32_t x, y;
};

struct mpp_size {
	int32_t width, height;
};

struct mpp_rect {
	int32_t x, y, width, height;
};

enum mpp_pixel_format {
	/* Named from the high bit of a little-endian word to the low. */
	MPP_FMT_ARGB_8888 = 0x00,
	MPP_FMT_ABGR_8888 = 0x01,
	MPP_FMT_RGBA_8888 = 0x02,
	MPP_FMT_BGRA_8888 = 0x03,
	MPP_FMT_XRGB_8888 = 0x04,
	MPP_FMT_XBGR_8888 = 0x05,
	MPP_FMT_RGBX_8888 = 0x06,
	MPP_FMT_BGRX_8888 = 0x07,
	MPP_FMT_RGB_888 = 0x08,
	MPP_FMT_BGR_888 = 0x09,
	MPP_FMT_ARGB_1555 = 0x0a,
	MPP_FMT_ABGR_1555 = 0x0b,
	MPP_FMT_RGBA_5551 = 0x0c,
	MPP_FMT_BGRA_5551 = 0x0d,
	MPP_FMT_RGB_565 = 0x0e,
	MPP_FMT_BGR_565 = 0x0f,
	MPP_FMT_ARGB_4444 = 0x10,
	MPP_FMT_ABGR_4444 = 0x11,
	MPP_FMT_RGBA_4444 = 0x12,
	MPP_FMT_BGRA_4444 = 0x13,

	/* Only the video layer has these. A V plane has the same stride as the U plane. */
	MPP_FMT_YUV420P = 0x20,
	MPP_FMT_NV12 = 0x21,
	MPP_FMT_NV21 = 0x22,
	MPP_FMT_YUV422P = 0x23,
	MPP_FMT_NV16 = 0x24,
	MPP_FMT_NV61 = 0x25,
	MPP_FMT_YUYV = 0x26,
	MPP_FMT_YVYU = 0x27,
	MPP_FMT_UYVY = 0x28,
	MPP_FMT_VYUY = 0x29,
	MPP_FMT_YUV400 = 0x2a,
	MPP_FMT_YUV444P = 0x2b,

	/* Tiled NV12 and NV16. The name gives a tile's width in bytes and its height in rows. */
	MPP_FMT_YUV420_64x32_TILE = 0x30,
	MPP_FMT_YUV420_128x16_TILE = 0x31,
	MPP_FMT_YUV422_64x32_TILE = 0x32,
	MPP_FMT_YUV422_128x16_TILE = 0x33,
	MPP_FMT_MAX,
};

/* A buffer's `flags` hold one colour space and the two MPP_BUF_ bits. */
#define MPP_COLOR_SPACE_BT601 0
#define MPP_COLOR_SPACE_BT709 1
#define MPP_COLOR_SPACE_BT601_FULL_RANGE 2
#define MPP_COLOR_SPACE_BT709_FULL_RANGE 3
#define MPP_BUF_COLOR_SPACE_GET(flags) ((flags)&3)
#define MPP_BUF_IS_PREMULTIPLY 0x100
#define MPP_BUF_PAN_DISPLAY_DMABUF 0x200 /* this UI buffer is a dma-buf */

enum mpp_buf_type {
	MPP_DMA_BUF_FD = 0,
	MPP_PHY_ADDR = 1, /* inside smem_start's range or an added dma-buf */
};

/* An image buffer, in the layout of the vendor's SDKs. */
struct mpp_buf {
	uint32_t buf_type; /* enum mpp_buf_type */
	union {
		int32_t fd[AICFB_PLANE_NUM];
		uint32_t phy_addr[AICFB_PLANE_NUM];
	};
	uint32_t stride[AICFB_PLANE_NUM]; /* bytes from a row to the next */
	struct mpp_size size;
	uint32_t crop_en;
	struct mpp_rect crop;
	uint32_t format; /* enum mpp_pixel_format */
	uint32_t flags;
};

/* The video layer, or one window of the UI layer. */
struct aicfb_layer_data {
	uint32_t enable;
	uint32_t layer_id;
	uint32_t rect_id;	    /* the window's index */
	struct mpp_size scale_size; /* the size on screen; video only, zero for no scaling */
	struct mpp_point pos;
	struct mpp_buf buf;
};

/* An image buffer, in the layout of the vendor's manual. dmabuf_fd is used if phy_addr[0] is 0. */
struct aicfb_buffer {
	uint32_t phy_addr[AICFB_PLANE_NUM];
	uint32_t dmabuf_fd[AICFB_PLANE_NUM];
	uint32_t stride[AICFB_PLANE_NUM];
	struct mpp_size size;
	uint32_t crop_en;
	struct mpp_rect crop;
	uint32_t format;
	uint32_t buf_flags;
};

struct aicfb_layer_data_doc {
	uint32_t enable;
	uint32_t layer_id;
	uint32_t rect_id;
	struct mpp_size scale_size;
	struct mpp_point pos;
	struct aicfb_buffer buf;
};

/*
 * A list of updates that are applied atomically, in one frame. The entries are struct
 * aicfb_layer_data_doc if this file descriptor last used that layout.
 */
struct aicfb_config_lists {
	uint32_t num;
	struct aicfb_layer_data layers[];
};

struct aicfb_layer_num {
	uint32_t vi_num, ui_num;
};

#define AICFB_CAP_SCALING_FLAG 1
#define AICFB_CAP_4_RECT_WIN_FLAG 2
#define AICFB_CAP_ALPHA_FLAG 4
#define AICFB_CAP_CK_FLAG 8

struct aicfb_layer_capability {
	uint32_t layer_id; /* set by the caller */
	uint32_t layer_type;
	uint32_t max_width, max_height;
	uint32_t cap_flags;
};

#define AICFB_PIXEL_ALPHA_MODE 0
#define AICFB_GLOBAL_ALPHA_MODE 1
#define AICFB_MIXDER_ALPHA_MODE 2 /* the product of both; the spelling is the vendor's */

struct aicfb_alpha_config {
	uint32_t layer_id;
	uint32_t enable;
	uint32_t mode;
	uint32_t value; /* the global alpha, from 0 to 255 */
};

/* The colour key: UI pixels of this colour are transparent. */
struct aicfb_ck_config {
	uint32_t layer_id;
	uint32_t enable;
	uint32_t value; /* 0xRRGGBB */
};

/* Adjusts YUV video. Each runs from 0 to 100, and 50 changes nothing. */
struct aicfb_disp_prop {
	uint32_t bright, contrast, saturation, hue;
};

/* The colour matrix. Each of R, G and B has a row of three gains (256 is 1.0) and an offset. */
struct aicfb_ccm_config {
	uint32_t enable;
	int32_t ccm_table[12];
};

enum gamma_lut {
	GAMMA_RED,
	GAMMA_GREEN,
	GAMMA_BLUE,
};

/* 64 bytes for each channel, low byte first. Byte i is the output for the input 255 * i / 63. */
struct aicfb_gamma_config {
	uint32_t enable;
	uint32_t gamma_lut[3][16];
};

struct aicfb_screeninfo {
	uint32_t format; /* enum mpp_pixel_format */
	uint32_t bits_per_pixel;
	uint32_t stride;
	uint32_t width, height;
	unsigned char *framebuffer; /* /dev/fbN, mapped for the caller */
	uint32_t smem_len;
};

struct dma_buf_info {
	int32_t fd;
	uint32_t phy_addr;
};

/* The ioctl on /dev/dma_heap/reserved, mpp or system. It allocates a zeroed, mappable dma-buf. */
#define DMA_HEAP_IOCTL_ALLOC 0xc0184800

struct dma_heap_allocation_data {
	uint64_t len;
	uint32_t fd;	     /* filled in */
	uint32_t fd_flags;   /* an access mode, and O_CLOEXEC if wanted */
	uint64_t heap_flags; /* zero */
};

/* The ioctl on a dma-buf that brackets CPU access. It is optional, as writes appear without it. */
#define DMA_BUF_IOCTL_SYNC 0x40086200

#define DMA_BUF_SYNC_READ 1
#define DMA_BUF_SYNC_WRITE 2
#define DMA_BUF_SYNC_RW 3
#define DMA_BUF_SYNC_START 0
#define DMA_BUF_SYNC_END 4
#define DMA_BUF_SYNC_VALID_FLAGS_MASK 7

struct dma_buf_sync {
	uint64_t flags;
};

#endif
