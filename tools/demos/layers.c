/*
 * demo-layers: shows the AICFB overlay layers with a mock video player. The video layer is an NV12
 * image in a dma-buf, which drifts and zooms as its crop changes. /dev/fbN, in ARGB, is the
 * translucent user interface above it. The kernel does all conversion, scaling and blending.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>

#include "kernel/fbdev/format.h"
#include "kernel/pixel/named.h"
#include "tools/demos/demo.h"
#include "tools/demos/landscape.h"
#include "uapi/aicfb.h"

#define LUMA_BYTES (LANDSCAPE_WIDTH * LANDSCAPE_HEIGHT)
#define IMAGE_BYTES (LUMA_BYTES * 3 / 2)
#define CLIP_FRAMES 240 /* from one end of the progress bar to the other */
#define CHROMA_STEP 2

#define GLASS 0x90101428U
#define FAINT 0x50ffffffU
#define DIM 0xc0ffffffU
#define ACCENT 0xffffb45aU

struct player {
	struct aicfb_layer_data video;
	int progress; /* up to CLIP_FRAMES */
};

/* The interface is laid out on a grid of 160 by 100, whatever the screen's size. */
static struct box on_grid(int width, int height, struct box box)
{
	return (struct box){ box.x * width / 160, box.y * height / 100, box.width * width / 160,
			     box.height * height / 100 };
}

#define AT(...) on_grid(scan->width, scan->height, (struct box){ __VA_ARGS__ })

static const struct box controls = { 6, 79, 148, 15 };

static void draw_pause_button(const struct scanline *scan, struct box place)
{
	int radius = place.height / 2, x = place.x + radius, y = place.y + radius;
	int bar = radius / 4;

	draw_round_box(scan, box_around(x, y, radius), radius, ACCENT);
	for (int left = -3; left <= 1; left += 4)
		draw_round_box(scan,
			       (struct box){ x + left * bar / 2, y - 3 * bar / 2, bar, 3 * bar },
			       bar / 3, GLASS | BLACK);
}

static void draw_progress(const struct scanline *scan, struct box track, int progress)
{
	struct box done = { track.x, track.y, track.width * progress / CLIP_FRAMES, track.height };

	draw_round_box(scan, track, track.height / 2, FAINT);
	draw_round_box(scan, done, track.height / 2, ACCENT);
	draw_round_box(scan, box_around(done.x + done.width, done.y + done.height / 2, done.height),
		       done.height, WHITE);
}

static void draw_controls(const struct scanline *scan, const struct player *player)
{
	const struct aicfb_layer_data *video = &player->video;
	struct box panel = on_grid(scan->width, scan->height, controls);
	char status[64];

	if (!scanline_crosses(scan, panel))
		return;
	snprintf(status, sizeof(status), "%dx%d scaled to %dx%d", video->buf.crop.width,
		 video->buf.crop.height, video->scale_size.width, video->scale_size.height);
	draw_round_box(scan, panel, panel.height / 5, GLASS);
	draw_pause_button(scan, AT(10, 82, 9, 9));
	draw_text(scan, AT(23, 82, 60, 4), ALIGN_LEFT, WHITE, "Evening on the river");
	draw_text(scan, AT(90, 83, 59, 3), ALIGN_RIGHT, DIM, status);
	draw_progress(scan, AT(23, 89, 126, 1), player->progress);
}

static void draw_legend(const struct scanline *scan)
{
	static const char *const lines[][2] = {
		{ "UI", "ARGB8888" },
		{ "video", "NV12" },
		{ "scaling", "bilinear" },
	};
	struct box panel = AT(112, 6, 42, 19);

	draw_round_box(scan, panel, panel.height / 6, GLASS);
	for (int i = 0; i < (int)ARRAY_SIZE(lines); i++) {
		draw_text(scan, AT(116, 9 + 5 * i, 17, 3), ALIGN_LEFT, DIM, lines[i][0]);
		draw_text(scan, AT(133, 9 + 5 * i, 17, 3), ALIGN_RIGHT, ACCENT, lines[i][1]);
	}
}

static void draw_interface(const struct scanline *scan, const void *player)
{
	draw_text(scan, AT(7, 5, 60, 8), ALIGN_LEFT, WHITE, "Gauley");
	draw_text(scan, AT(7, 14, 70, 3), ALIGN_LEFT, DIM, "overlay layers on any display");
	draw_legend(scan);
	draw_controls(scan, player);
}

/* Returns a dma-buf that holds the landscape. */
static int create_image(void)
{
	static const struct pixel_format nv12 = { PIXEL_NV12 };
	struct dma_heap_allocation_data buffer = { .len = IMAGE_BYTES, .fd_flags = O_RDWR };
	struct surface surface = { .box = { 0, 0, LANDSCAPE_WIDTH, LANDSCAPE_HEIGHT } };
	int heap = open("/dev/dma_heap/reserved", O_RDWR);

	if (heap < 0)
		err(1, "/dev/dma_heap/reserved");
	checked_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, "DMA_HEAP_IOCTL_ALLOC", &buffer);

	void *pixels = mmap(NULL, IMAGE_BYTES, PROT_WRITE, MAP_SHARED, (int)buffer.fd, 0);

	if (pixels == MAP_FAILED)
		err(1, "cannot map the image");
	pixel_image_init(&surface.image, &nv12, LANDSCAPE_WIDTH, LANDSCAPE_HEIGHT, pixels);
	paint_landscape(&surface);
	return (int)buffer.fd;
}

/* Both planes are in one dma-buf, so the layer names them by address and not by descriptor. */
static struct aicfb_layer_data make_video_layer(const struct framebuffer *fb)
{
	struct dma_buf_info image = { .fd = create_image() };

	framebuffer_ioctl(fb, AICFB_ADD_DMABUF, &image);
	return (struct aicfb_layer_data){
		.enable = 1,
		.layer_id = AICFB_LAYER_TYPE_VIDEO,
		.scale_size = { fb->var.xres, fb->var.yres },
		.buf = { .buf_type = MPP_PHY_ADDR,
			 .phy_addr = { image.phy_addr, image.phy_addr + LUMA_BYTES },
			 .stride = { LANDSCAPE_WIDTH, LANDSCAPE_WIDTH },
			 .size = { LANDSCAPE_WIDTH, LANDSCAPE_HEIGHT },
			 .crop_en = 1,
			 .format = MPP_FMT_NV12 },
	};
}

/* The crop shrinks from the whole image to three quarters of its width and height. */
static struct mpp_rect crop_at(int progress)
{
	int across = ROUND_DOWN(LANDSCAPE_WIDTH / 4 * progress / CLIP_FRAMES, CHROMA_STEP);
	int down = ROUND_DOWN(LANDSCAPE_HEIGHT / 4 * progress / CLIP_FRAMES, CHROMA_STEP);

	return (struct mpp_rect){ ROUND_DOWN(across / 3, CHROMA_STEP),
				  ROUND_DOWN(down / 2, CHROMA_STEP), LANDSCAPE_WIDTH - across,
				  LANDSCAPE_HEIGHT - down };
}

int main(int argc, char **argv)
{
	static struct framebuffer fb;

	demo_start(&fb, "Moves and scales an NV12 image under a translucent interface.", argc,
		   argv);

	struct fb_var_screeninfo var = { .xres = fb.var.xres, .yres = fb.var.yres };

	fbdev_describe_format(&(struct pixel_format){ PIXEL_ARGB8888 }, &var);
	demo_put(&fb, &var);

	struct player player = { .video = make_video_layer(&fb) };
	struct surface interface = framebuffer_map(&fb);
	struct box changing = interface.box;

	for (long frame = 0; demo_should_draw(&fb, frame); frame++) {
		player.progress = triangle_wave(frame + CLIP_FRAMES / 3, CLIP_FRAMES);
		player.video.buf.crop = crop_at(player.progress);
		surface_paint_rows(&interface, changing.y, changing.height, draw_interface,
				   &player);
		changing = on_grid(interface.box.width, interface.box.height, controls);
		framebuffer_ioctl(&fb, AICFB_UPDATE_LAYER_CONFIG, &player.video);
		framebuffer_ioctl(&fb, AICFB_WAIT_FOR_VSYNC, NULL);
	}
	return 0;
}
