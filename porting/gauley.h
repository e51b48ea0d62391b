/*
 * The public interface of gauley.o, the framebuffer subsystem as a library for another kernel.
 * porting/Makefile builds that object. This header includes nothing, and every name that it or the
 * object defines starts with gauley_, so neither collides with the kernel around it.
 *
 * Functions that can fail return a negative errno, with Linux's numbers. Unless a comment says
 * otherwise, a function takes the host's lock and may yield, so call it from a thread. It needs
 * less than 3 KiB of stack, plus what the callbacks use.
 */
#pragma once

/* What the kernel provides. Zero the structure: only the first three fields are required. */
struct gauley_host {
	/* Physically contiguous RAM for all allocations. Allow for three of the largest frames. */
	void *heap;
	unsigned long heap_bytes;
	unsigned long long (*now_ns)(void); /* never goes back; a count of ticks will do */

	/*
	 * Unless a comment says otherwise, callbacks run with the lock held, and the only function
	 * here that they may call is gauley_console_write().
	 */
	void (*log)(const char *line); /* the line has no newline */

	/*
	 * For a kernel whose addresses are not physical ones: the heap's physical address, and
	 * functions that map a device's registers or video memory, like Linux's ioremap().
	 */
	unsigned long long heap_address;
	void *(*map_device)(unsigned long long address, unsigned long bytes);
	void (*unmap_device)(void *memory);

	/*
	 * For a kernel with several threads: one mutex or spinlock. `yield` lets other threads run,
	 * and is called without the lock whenever the library waits or has worked for a while.
	 */
	void (*lock)(void);
	void (*unlock)(void);
	void (*yield)(void);

	/*
	 * For a kernel whose programs have their own address spaces. These copy the data of a read,
	 * write or ioctl, and return 0 or -EFAULT. They are called without the lock, and may fault.
	 */
	int (*copy_from_user)(void *to, const void *from, unsigned long bytes);
	int (*copy_to_user)(void *to, const void *from, unsigned long bytes);

	/*
	 * For gauley_mmap(), whose `context` they get. Pages have 4 KiB, and offsets count from the
	 * start of the mapping.
	 *
	 * map_page makes a page table entry for the page at a kernel address, and returns 0 or an
	 * errno. clean_page atomically clears an entry's dirty bit, or the whole entry if `remove`
	 * is not 0, and returns whether it was dirty. Without dirty bits, it returns whether the
	 * entry exists. flush_tlbs returns when no CPU has an old entry cached, so a CPU that waits
	 * for the lock must still answer it.
	 */
	int (*map_page)(void *context, unsigned long offset, void *page);
	int (*clean_page)(void *context, unsigned long offset, int remove);
	void (*flush_tlbs)(void);

	/* Where to look for displays. A PC's PCI bus and fw_cfg device need no description. */
	struct {
		unsigned long long address, step_bytes;
		unsigned int count;
	} virtio_mmio;
	struct {
		unsigned long long ecam_address, ecam_bytes;
		unsigned long long ports_address; /* where the 64 KiB of I/O ports appear */
		/* A window below 4 GiB to assign BARs from, unless firmware has assigned them. */
		unsigned long long memory_address, memory_bytes;
	} pci;
	unsigned long long fw_cfg_address;

	/* The boot loader's linear framebuffer, which serves a card that has no driver. */
	struct {
		unsigned long long address;
		unsigned int width, height, pitch_bytes, bits_per_pixel;
		struct {
			unsigned char offset, length; /* in bits */
		} red, green, blue;
		int keep; /* start no other driver, like Linux's nomodeset */
	} framebuffer;

	const char *video; /* the first mode, such as "800x600", as in Linux's video= */
};

/* Call this first, and once. It copies the structure, and returns the number of displays. */
int gauley_start(const struct gauley_host *given);

/*
 * Draws the console's new text, and shows what programs have written through mappings. Call it
 * about 60 times a second, from any thread.
 */
void gauley_poll(void);

/*
 * Queues UTF-8 text with Linux's escape sequences for the console on the first display. It takes no
 * lock, so it works in interrupt handlers and before gauley_start(). Returns how many bytes fitted
 * in the queue, which holds 16 KiB until the next gauley_poll().
 */
unsigned long gauley_console_write(const char *text, unsigned long bytes);

/*
 * Files, to put behind the kernel's own file system. The paths are /sys/fbdev/fbN, its children
 * `mode` and `info`, /dev/fbN and /dev/dri/cardN. The headers in uapi/ describe their binary data.
 * A read of a card never waits: it gives -EAGAIN until gauley_poll() has delivered an event.
 */
struct gauley_file;

int gauley_open(const char *path, struct gauley_file **result);
void gauley_close(struct gauley_file *file);

/* These two return a count, and advance the file's position. */
long gauley_read(struct gauley_file *file, void *to, unsigned long bytes);
long gauley_write(struct gauley_file *file, const void *from, unsigned long bytes);

void gauley_seek(struct gauley_file *file, unsigned long position);
unsigned long gauley_size(struct gauley_file *file);
int gauley_fsync(struct gauley_file *file);

/* The ioctls of /dev/fbN and /dev/dri/cardN, except those that need a dma-buf. */
long gauley_ioctl(struct gauley_file *file, unsigned int command, void *argument);

/* A shared mapping of /sys/fbdev/fbN, /dev/fbN or a dumb buffer. It outlives the file. */
struct gauley_mapping;

/* Maps no page yet. Call gauley_fault() when a program touches a page that has no entry. */
int gauley_mmap(struct gauley_file *file, unsigned long offset, unsigned long bytes, void *context,
		struct gauley_mapping **mapping);
int gauley_fault(struct gauley_mapping *mapping, unsigned long offset);
int gauley_msync(struct gauley_mapping *mapping);

/* Removes the mapping's page table entries, and frees it. No other thread may be using it. */
void gauley_munmap(struct gauley_mapping *mapping);
