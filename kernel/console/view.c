/*
 * When the console draws, and when it leaves the display to programs.
 *
 * Output only changes the terminal's cells. A timer draws them later, and rests for a refresh after
 * each time, so a flood of text is never held up by more than it takes to show some of it.
 */
#include "kernel/console/console.h"
#include "kernel/console/painter.h"
#include "kernel/fb/port.h"
#include "kernel/lib/log.h"
#include "kernel/time/time.h"

#define REST_NS (NS_PER_S / FB_REFRESH_HZ)

/* What the display shows. */
enum content {
	CONSOLE,
	PICTURE, /* a program's, until there is output */
	/*
	 * One from a command typed at the console, until the next key. That session's output is
	 * drawn over it, or the next prompt would wipe the picture before anybody saw it.
	 */
	OWN_PICTURE,
};

static struct {
	struct console *console;
	struct display *display;
	struct port_timer *timer;
	struct painter painter;
	enum content content;
	bool pending;	/* something waits to be drawn */
	bool returning; /* and whatever a program left behind is to be undone first */
	uint64_t rested_ns;
	bool typed_at;	 /* ever */
	int last_mapper; /* the process that gave up the last mapping */
} view;

static bool called_from_console(void)
{
	return view.typed_at && current_process() && current_process()->tty == &view.console->tty;
}

static void schedule(void)
{
	if (!view.pending && view.timer && !panicking)
		port_timer_set(view.timer, view.rested_ns);
	view.pending = true;
}

static void note_drawn(void *context, struct fb_rect area)
{
	display_drawn(context, area);
}

/* The caller holds the canvas. */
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
	painter_draw(painter, &console->terminal, canvas, note_drawn, display);
}

static bool may_draw(void)
{
	return panicking || (view.content != PICTURE && !view.console->graphics &&
			     !display_mapped(view.display));
}

/* Each call into the display may sleep while a program takes over, so it asks again after each. */
static void draw(void *context)
{
	struct display *display = view.display;
	struct display_canvas canvas;

	if (view.returning && may_draw()) {
		view.returning = false;
		view.painter.valid = false;
		display_uncover(display);
	}
	view.pending = false;
	if (!may_draw() || display_begin_drawing(display, &canvas))
		return;
	if (may_draw())
		paint(display, &canvas);
	view.rested_ns = time_now_ns() + REST_NS;
	display_end_drawing(display);
	if (view.returning && may_draw())
		schedule();
}

void view_come_back(void)
{
	view.content = CONSOLE;
	view.returning = true;
	schedule();
}

void view_note_output(void)
{
	if (!view.display || view.console->graphics || display_mapped(view.display))
		return;
	if (view.content == PICTURE || (view.content == OWN_PICTURE && !called_from_console()))
		view_come_back();
	else
		schedule();
}

void view_note_key(void)
{
	view.typed_at = true;
	if (view.content == OWN_PICTURE)
		view.content = PICTURE;
}

void view_note_killed(const struct process *process)
{
	if (process->pid == view.last_mapper)
		view_come_back();
}

static void display_changed(struct display *display, enum display_event event)
{
	struct process *process = current_process();

	if (event == DISPLAY_CHOSEN && display != view.display) {
		view.display = display;
		view_come_back();
	}
	if (event == DISPLAY_CHOSEN || display != view.display)
		return;
	if (event == DISPLAY_RESHAPED) {
		/* A program that set the mode gets a moment to map it, while it is still black. */
		view.rested_ns = time_now_ns() + REST_NS;
		view.painter.valid = false;
		view.content = CONSOLE;
		schedule();
		return;
	}
	if (event == DISPLAY_MAPPED) {
		/* A return for an earlier program would now wipe this one's picture. */
		view.returning = false;
		view.last_mapper = 0;
		return;
	}
	view.last_mapper = event == DISPLAY_UNMAPPED && process ? process->pid : 0;
	if (event == DISPLAY_UNMAPPED && view.returning) { /* KD_TEXT came while it was mapped */
		schedule();
		return;
	}
	view.returning = false;
	view.content = called_from_console() ? OWN_PICTURE : PICTURE;
}

void view_show_panic(void)
{
	if (!view.display || !display_seize(view.display))
		return;
	view_come_back();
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
	draw(NULL); /* so that the log and init find the terminal at its true size */
}
