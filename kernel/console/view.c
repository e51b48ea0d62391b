/*
 * Decides when the console draws, and when it leaves the default framebuffer to programs.
 *
 * Output only changes the terminal's cells. A timer draws them later, at most once per refresh, so
 * a program that prints a lot of text does not wait for each line to be drawn.
 */
#include "kernel/console/console.h"
#include "kernel/console/painter.h"
#include "kernel/fb/port.h"
#include "kernel/lib/log.h"
#include "kernel/time/time.h"

#define DRAW_INTERVAL_NS (NS_PER_S / FB_REFRESH_HZ)

/* What the default framebuffer holds. */
enum content {
	CONSOLE,
	PROGRAM_IMAGE, /* a program's image, which stays until the console has output */
	/*
	 * The image of a command that was typed at the console, until the next key press. That
	 * session's output is drawn over it. Otherwise the next prompt would erase it at once.
	 */
	COMMAND_IMAGE,
};

static struct {
	struct console *console;
	struct display *display;
	struct port_timer *timer;
	struct painter painter;
	enum content content;
	bool pending;	/* the timer is set to draw */
	bool restoring; /* it must first undo whatever a program has left behind */
	uint64_t next_draw_ns;
	bool has_had_key; /* a key has been pressed since boot */
	int last_mapper;  /* the process that removed the last mapping */
	int last_writer;  /* the process that last drew with write(), since the last key press */
} view;

static bool called_from_console(void)
{
	return view.has_had_key && current_process() &&
	       current_process()->tty == &view.console->tty;
}

static void schedule(void)
{
	if (!view.pending && view.timer && !panicking)
		port_timer_set(view.timer, view.next_draw_ns);
	view.pending = true;
}

static void report_damage(void *context, struct fb_rect area)
{
	display_drawn(context, area);
}

/* The caller has called display_begin_drawing(). */
static void paint(struct display *display, const struct display_canvas *canvas)
{
	struct console *console = view.console;
	struct painter *painter = &view.painter;

	if (painter_fit(painter, &console->terminal, canvas))
		return;
	if (!painter->valid)
		tty_resize(&console->tty,
			   (struct winsize){ painter->rows, painter->columns, canvas->image.width,
					     canvas->image.height });
	painter_draw(painter, &console->terminal, canvas, report_damage, display);
}

static bool may_draw(void)
{
	return panicking || (view.content != PROGRAM_IMAGE && !view.console->graphics &&
			     !display_mapped(view.display));
}

/* A program may take over while a call to the display sleeps, so this checks again after each. */
static void draw(void *context)
{
	struct display *display = view.display;
	struct display_canvas canvas;

	if (view.restoring && may_draw()) {
		view.restoring = false;
		view.painter.valid = false;
		display_uncover(display);
	}
	view.pending = false;
	if (!may_draw() || display_begin_drawing(display, &canvas))
		return;
	if (may_draw())
		paint(display, &canvas);
	view.next_draw_ns = time_now_ns() + DRAW_INTERVAL_NS;
	display_end_drawing(display);
	if (view.restoring && may_draw())
		schedule();
}

void view_restore(void)
{
	view.content = CONSOLE;
	view.restoring = true;
	schedule();
}

/* A program's own messages must not erase what it has just drawn. */
static bool called_by_last_writer(void)
{
	return view.content == PROGRAM_IMAGE && current_process() &&
	       current_process()->pid == view.last_writer;
}

void view_on_output(void)
{
	if (!view.display || view.console->graphics || display_mapped(view.display) ||
	    called_by_last_writer())
		return;
	if (view.content == PROGRAM_IMAGE ||
	    (view.content == COMMAND_IMAGE && !called_from_console()))
		view_restore();
	else
		schedule();
}

void view_on_key(void)
{
	view.has_had_key = true;
	view.last_writer = 0;
	if (view.content == COMMAND_IMAGE)
		view.content = PROGRAM_IMAGE;
}

void view_on_kill(const struct process *process)
{
	if (process->pid == view.last_mapper)
		view_restore();
}

static void display_changed(struct display *display, enum display_event event)
{
	struct process *process = current_process();

	if (event == DISPLAY_CHOSEN && display != view.display) {
		view.display = display;
		view_restore();
	}
	if (event == DISPLAY_CHOSEN || display != view.display)
		return;
	if (event == DISPLAY_RESHAPED) {
		/* Give the program time to map the new framebuffer while it is still black. */
		view.next_draw_ns = time_now_ns() + DRAW_INTERVAL_NS;
		view.painter.valid = false;
		view.content = CONSOLE;
		schedule();
		return;
	}
	if (event == DISPLAY_MAPPED) {
		/* To clean up after an earlier program would now erase this one's image. */
		view.restoring = false;
		view.last_mapper = 0;
		return;
	}
	view.last_mapper = event == DISPLAY_UNMAPPED && process ? process->pid : 0;
	view.last_writer = event != DISPLAY_UNMAPPED && process ? process->pid : 0;
	if (event == DISPLAY_UNMAPPED && view.restoring) { /* KD_TEXT came while it was mapped */
		schedule();
		return;
	}
	view.restoring = false;
	view.content = called_from_console() ? COMMAND_IMAGE : PROGRAM_IMAGE;
}

void view_show_panic(void)
{
	if (!view.display || !display_seize(view.display))
		return;
	view_restore();
	draw(NULL);
}

void view_start(struct console *console)
{
	struct display *display = display_of(fb_get(0));

	view.timer = display ? port_timer_create(draw, NULL) : NULL;
	if (!view.timer) {
		log_info("console: there is no display to draw on");
		return;
	}
	view.console = console;
	view.display = display;
	display_listen(display_changed);
	draw(NULL); /* this gives the terminal its real size before the log and init use it */
}
