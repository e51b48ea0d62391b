/*
 * The console on the first display. Text waits in a queue without a lock until gauley_poll() passes
 * it to the terminal emulator. The console leaves the display alone while a program has it mapped,
 * and leaves a program's image up until there is more text.
 */
#include "kernel/console/painter.h"
#include "porting/library/library.h"

#define QUEUE_BYTES (16 * KIB)
#define FILLED 0x100 /* marks a slot of the queue whose writer has stored its byte */
#define FIRST_COLUMNS 80
#define FIRST_ROWS 25

/* A writer claims a slot by advancing `head`. The reader empties it and then advances `tail`. */
static struct {
	uint16_t slots[QUEUE_BYTES];
	unsigned int head, tail;
} queue;

static struct {
	struct display *display; /* NULL until there is text */
	struct terminal terminal;
	struct painter painter;
	bool covered; /* by a program's image */
	bool changed; /* since it was last drawn */
	bool drawing;
} console;

static bool enqueue(uint8_t byte)
{
	for (;;) {
		unsigned int tail = __atomic_load_n(&queue.tail, __ATOMIC_ACQUIRE);
		unsigned int head = __atomic_load_n(&queue.head, __ATOMIC_RELAXED);

		if (head - tail >= QUEUE_BYTES)
			return false;
		if (__atomic_compare_exchange_n(&queue.head, &head, head + 1, false,
						__ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
			__atomic_store_n(&queue.slots[head % QUEUE_BYTES], FILLED | byte,
					 __ATOMIC_RELEASE);
			return true;
		}
	}
}

unsigned long gauley_console_write(const char *text, unsigned long bytes)
{
	unsigned long done = 0;

	while (done < bytes && enqueue((uint8_t)text[done]))
		done++;
	return done;
}

static uint16_t oldest_slot(void)
{
	return __atomic_load_n(&queue.slots[queue.tail % QUEUE_BYTES], __ATOMIC_ACQUIRE);
}

static void take_text(void)
{
	for (size_t i = 0; i < QUEUE_BYTES && oldest_slot(); i++) {
		char byte = (char)oldest_slot();

		queue.slots[queue.tail % QUEUE_BYTES] = 0;
		__atomic_store_n(&queue.tail, queue.tail + 1, __ATOMIC_RELEASE);
		if (byte == '\n')
			terminal_write(&console.terminal, "\r", 1);
		terminal_write(&console.terminal, &byte, 1);
		console.changed = true;
	}
	console.terminal.reply_bytes = 0; /* there is no input to put replies in */
}

static void display_changed(struct display *display, enum display_event event)
{
	if (display != console.display || event == DISPLAY_CHOSEN)
		return;
	console.covered = event != DISPLAY_RESHAPED;
	console.changed = !console.covered;
	console.painter.valid = false;
}

static void note_drawn(void *context, struct fb_rect area)
{
	display_drawn(context, area);
}

/* The terminal is fitted to the display before it takes the text, so that lines wrap there. */
static void draw(struct display *display)
{
	static struct display_canvas canvas; /* off the stack */

	if (console.covered)
		display_uncover(display);
	if (display_begin_drawing(display, &canvas))
		return;
	if (!painter_fit(&console.painter, &console.terminal, &canvas)) {
		take_text();
		console.covered = console.changed = false;
		painter_draw(&console.painter, &console.terminal, &canvas, note_drawn, display);
	}
	display_end_drawing(display);
}

static bool start(void)
{
	if (!library_fbdev(0) || terminal_init(&console.terminal, FIRST_COLUMNS, FIRST_ROWS))
		return false;
	console.display = library_fbdev(0)->display;
	console.covered = true;
	display_listen(display_changed);
	return true;
}

void console_poll(void)
{
	if (console.drawing || !(oldest_slot() || console.changed) || !(console.display || start()))
		return;
	console.drawing = true;
	if (!display_mapped(console.display))
		draw(console.display);
	console.drawing = false;
	take_text(); /* if it could not be drawn, the queue must still not fill up */
}
