/* The tests of /dev/fb0 and its layers that the host cannot drive one system call at a time. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

#define REFRESH_NS (NS_PER_S / 60)
#define SIDE 64 /* the width and height of each layer */
#define LAYER_BYTES (SIDE * SIDE * sizeof(uint32_t))

static int fb;

/* This checks only a lower bound, which a slow machine cannot violate. */
static void vsync_is_paced(void)
{
	uint64_t start_ns = monotonic_ns();

	for (int i = 0; i < 7; i++)
		CHECK_OK(ioctl(fb, FBIO_WAITFORVSYNC, NULL));
	CHECK(monotonic_ns() - start_ns > 5 * REFRESH_NS);
}

static void fill_white_in_child(int fd, size_t size_bytes)
{
	uint8_t *bytes = CHECK_OK(mmap(NULL, size_bytes, PROT_WRITE, MAP_SHARED, fd, 0));
	int status;

	if (CHECK_OK(fork()) == 0) {
		memset(bytes, 0xff, size_bytes);
		_exit(0);
	}
	CHECK_OK(wait(&status));
	CHECK_EQ(status, 0);
	CHECK_EQ(bytes[size_bytes - 1], 0xff);
}

static void child_fills_white(void)
{
	struct fb_fix_screeninfo fix;

	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	fill_white_in_child(fb, fix.smem_len);
}

static struct aicfb_layer_data new_layer(uint32_t layer_id)
{
	struct dma_heap_allocation_data buffer = { .len = LAYER_BYTES, .fd_flags = O_RDWR };
	int heap = CHECK_OK(open("/dev/dma_heap/system", O_RDWR));

	CHECK_OK(ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &buffer));
	return (struct aicfb_layer_data){
		.enable = 1,
		.layer_id = layer_id,
		.buf = { .fd = { (int)buffer.fd },
			 .stride = { SIDE * sizeof(uint32_t) },
			 .size = { SIDE, SIDE },
			 .format = MPP_FMT_XRGB_8888 },
	};
}

static void child_fills_a_layer_white(void)
{
	struct aicfb_layer_data window = new_layer(AICFB_LAYER_TYPE_UI);

	CHECK_OK(ioctl(fb, AICFB_UPDATE_LAYER_CONFIG, &window));
	fill_white_in_child(window.buf.fd[0], LAYER_BYTES);
}

/*
 * A white video layer and a white window swap places forever, so every complete frame shows two
 * squares side by side. If only half of a list were applied, one square would hide the other.
 */
static void swap_layers_for_ever(void)
{
	struct {
		uint32_t num;
		struct aicfb_layer_data layers[2];
	} list = { 2, { new_layer(AICFB_LAYER_TYPE_VIDEO), new_layer(AICFB_LAYER_TYPE_UI) } };

	fill_white_in_child(list.layers[0].buf.fd[0], LAYER_BYTES);
	fill_white_in_child(list.layers[1].buf.fd[0], LAYER_BYTES);
	for (int turn = 0;; turn++) {
		list.layers[turn % 2].pos.x = 0;
		list.layers[1 - turn % 2].pos.x = SIDE;
		CHECK_OK(ioctl(fb, AICFB_UPDATE_LAYER_CONFIG_LISTS, &list));
	}
}

static const struct test_case cases[] = {
	CASE(vsync_is_paced),
	CASE(child_fills_white),
	CASE(child_fills_a_layer_white),
	CASE(swap_layers_for_ever),
};

int main(int argc, char **argv)
{
	fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
