/*
 * Tracks whether programs have read scripted input. The script uses this to pace itself, and the
 * launcher reads /sys/kernel/input/status to fail a run whose input nobody read.
 *
 * Each line of a script produces one packet: the events up to a SYN_REPORT. Every device numbers
 * its scripted packets from 1. A packet counts as read once any program has read its first event,
 * has read what a key typed on the console or what a touch sent to /dev/input/mice, or has sampled
 * the device's state by ioctl. It counts as handled once that program has asked for more input.
 */
#include "kernel/input/evdev.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"
#include "kernel/tty/tty.h"

/*
 * The script stops waiting for a descriptor whose input has been left unread for this long. A busy
 * program gets more time, because it may come back to its input and is slower on a loaded host.
 */
#define IDLE_PATIENCE_NS (5000 * NS_PER_MS)
#define BUSY_PATIENCE_NS (30000 * NS_PER_MS)

static const struct tty *terminal;

/* The last scripted key press, if it went to the console too. */
static struct {
	struct input_device *keyboard; /* NULL if it did not */
	size_t position;	       /* where its first byte would be in the terminal's input */
	uint64_t signals;	       /* how many the terminal had raised before it */
} typed;

void input_watch_terminal(const struct tty *tty)
{
	terminal = tty;
}

bool delivery_is_awaited(struct input_backlog *backlog, bool unread, size_t position)
{
	if (!unread) {
		backlog->waiting = false;
		return false;
	}
	if (!backlog->waiting || backlog->position != position)
		*backlog = (struct input_backlog){ true, position, time_now_ns(), time_idle_ns() };
	return time_idle_ns() - backlog->idle_ns < IDLE_PATIENCE_NS &&
	       time_now_ns() - backlog->since_ns < BUSY_PATIENCE_NS;
}

static bool terminal_is_behind(void)
{
	static struct input_backlog backlog;
	bool unread =
		terminal && terminal->attended && terminal->input.read != terminal->input.ready;

	return delivery_is_awaited(&backlog, unread, unread ? terminal->input.read : 0);
}

bool delivery_is_behind(void)
{
	bool behind = terminal_is_behind();

	behind |= mice_is_behind();
	list_for_each(device, &input_devices, struct input_device, link)
		list_for_each(reader, &device->readers, struct input_reader, link)
			behind |= delivery_is_awaited(
				&reader->backlog, reader->attended && reader->read != reader->ready,
				reader->read);
	return behind;
}

static bool types_on_terminal(const struct input_device *device)
{
	return input_is_keyboard(device) && !device->grabber && terminal && terminal->open_count;
}

/*
 * A key may also raise a signal, type nothing, or join a line that Enter has yet to complete. In
 * the last two cases, a program that reads the terminal has all that it can get.
 */
static bool terminal_took_key(void)
{
	size_t read = terminal->input.read;

	return terminal->input.consumed > typed.position || terminal->signals != typed.signals ||
	       (terminal->attended && read == terminal->input.ready && read <= typed.position);
}

static void credit_terminal(void)
{
	if (!typed.keyboard || !terminal_took_key())
		return;
	typed.keyboard->script.read = typed.keyboard->script.played;
	if (!terminal->attended ||
	    input_is_demanded(&terminal->input.demand, terminal->input.consumed))
		typed.keyboard->script.handled = typed.keyboard->script.played;
}

void delivery_begin_packet(struct input_device *device, bool is_release)
{
	credit_terminal();
	device->script.is_playing = true;
	device->script.is_numbered = false;
	if (is_release || !input_is_keyboard(device))
		return;
	typed.keyboard = types_on_terminal(device) ? device : NULL;
	if (typed.keyboard) {
		typed.position = terminal->input.end;
		typed.signals = terminal->signals;
	}
}

void delivery_end_packet(struct input_device *device, bool is_release)
{
	device->script.is_playing = false;
	if (!is_release)
		device->script.pressed = device->script.played;
	credit_terminal();
}

void delivery_note_read(struct input_device *device, uint32_t first, uint32_t last)
{
	if (first > device->script.read + 1)
		device->script.skipped = first - 1;
	device->script.read = MAX(device->script.read, last);
}

/* A sample shows a release only to a program that has seen the press before it. */
void delivery_note_sample(struct input_reader *reader)
{
	struct input_device *device = reader->device;
	bool is_down = device->script.pressed == device->script.played;

	/* Relative motion leaves no state to sample. */
	if (reader->attended || device == encoder_device())
		return;
	if (reader->read != reader->end && (is_down || reader->has_sampled_press)) {
		reader->has_sampled_press = is_down;
		reader->packet = device->script.read = device->script.played;
	}
	if (reader->packet == device->script.read)
		input_demand_note(&device->script.demand, reader->packet);
}

static bool is_open(const struct input_device *device)
{
	return !list_empty(&device->readers) || (types_on_terminal(device) && terminal->attended) ||
	       (device == touchscreen_device() && mice_is_open());
}

static void print_device(struct text *text, const char *name, struct input_device *device)
{
	if (!device)
		return;
	if (input_is_demanded(&device->script.demand, device->script.read))
		device->script.handled = device->script.read;
	text_printf(text, "%s_open %d\n", name, is_open(device));
	text_printf(text, "%s_terminal %d\n", name, types_on_terminal(device));
	text_printf(text, "%s_played %u\n", name, device->script.played);
	text_printf(text, "%s_pressed %u\n", name, device->script.pressed);
	text_printf(text, "%s_read %u\n", name, device->script.read);
	text_printf(text, "%s_skipped %u\n", name, device->script.skipped);
	text_printf(text, "%s_handled %u\n", name, device->script.handled);
}

/* These two tell whether the thread that keeps the guest busy is one that polls for input. */
static void print_cpu_times(struct text *text)
{
	uint64_t loop_ns = terminal ? terminal->input.demand.loop_cpu_ns : 0, all_ns = 0;

	list_for_each(device, &input_devices, struct input_device, link)
		loop_ns = MAX(loop_ns, device->script.demand.loop_cpu_ns);
	list_for_each(thread, &threads, struct thread, link)
		if (thread->process && thread->process != current->process)
			all_ns += thread->cpu_ns;
	text_printf(text, "loop_cpu_ns %lu\nall_cpu_ns %lu\n", loop_ns, all_ns);
}

static int show_status(void *context, struct text *text)
{
	credit_terminal();
	text_printf(text, "pending %d\n", input_pending());
	print_cpu_times(text);
	print_device(text, "touch", touchscreen_device());
	print_device(text, "key", input_first_keyboard());
	print_device(text, "encoder", encoder_device());
	print_device(text, "button", encoder_button_device());
	return 0;
}

static int show_pending(void *context, struct text *text)
{
	text_printf(text, "%d\n", input_pending());
	return 0;
}

static void delivery_init(void)
{
	static const struct attribute files[] = {
		{ .name = "pending", .show = show_pending },
		{ .name = "status", .show = show_status },
	};

	ASSERT(!kernfs_add_attributes(INPUT_DIR, files, ARRAY_SIZE(files), NULL));
}
INITCALL(INIT_SUBSYSTEM, delivery_init);
