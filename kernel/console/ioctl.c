/* The console's KD and VT ioctls. They behave as on a Linux machine with one virtual terminal. */
#include "kernel/console/console.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"

#define KIOCSOUND 0x4b2f
#define KDMKTONE 0x4b30
#define KDGETLED 0x4b31
#define KDSETLED 0x4b32
#define KDGKBTYPE 0x4b33
#define KDSETMODE 0x4b3a
#define KDGETMODE 0x4b3b
#define KDGKBMODE 0x4b44
#define KDSKBMODE 0x4b45
#define KDGKBENT 0x4b46
#define KDSKBENT 0x4b47
#define KDGKBLED 0x4b64
#define KDSKBLED 0x4b65

#define VT_OPENQRY 0x5600
#define VT_GETMODE 0x5601
#define VT_SETMODE 0x5602
#define VT_GETSTATE 0x5603
#define VT_RELDISP 0x5605
#define VT_ACTIVATE 0x5606
#define VT_WAITACTIVE 0x5607
#define VT_DISALLOCATE 0x5608
#define VT_LOCKSWITCH 0x560b
#define VT_UNLOCKSWITCH 0x560c

#define ONLY_VT 1
#define KB_101 2
#define VT_ACKACQ 2

enum {
	KD_TEXT,
	KD_GRAPHICS,
	KD_TEXT0,
	KD_TEXT1
};
enum {
	VT_AUTO,
	VT_PROCESS
};

struct kbentry {
	uint8_t kb_table, kb_index;
	uint16_t kb_value;
};

static int put_int(void __user *to, int value)
{
	return copy_to_user(to, &value, sizeof(value));
}

static int put_byte(void __user *to, uint8_t value)
{
	return copy_to_user(to, &value, sizeof(value));
}

static int set_mode(struct console *console, uintptr_t mode)
{
	if (mode > KD_TEXT1)
		return -EINVAL;
	if (console->graphics && mode != KD_GRAPHICS)
		view_restore();
	console->graphics = mode == KD_GRAPHICS;
	console->graphics_owner = console->graphics ? current_process()->pid : 0;
	return 0;
}

static int set_keyboard_mode(struct console *console, uintptr_t mode)
{
	if (mode > K_OFF)
		return -EINVAL;
	console->keyboard.mode = mode;
	console->keyboard_owner = current_process()->pid;
	return 0;
}

static int get_key(void __user *argument)
{
	struct kbentry entry;

	if (copy_from_user(&entry, argument, sizeof(entry)))
		return -EFAULT;
	entry.kb_value = keymap_symbol(entry.kb_index, entry.kb_table);
	return copy_to_user(argument, &entry, sizeof(entry));
}

static int set_key(const void __user *from)
{
	struct kbentry entry;

	if (copy_from_user(&entry, from, sizeof(entry)))
		return -EFAULT;
	keymap_set_symbol(entry.kb_index, entry.kb_table, entry.kb_value);
	return 0;
}

static int set_switching(struct console *console, const void __user *from)
{
	struct vt_mode mode;

	if (copy_from_user(&mode, from, sizeof(mode)))
		return -EFAULT;
	if (mode.mode > VT_PROCESS)
		return -EINVAL;
	console->switching = mode;
	return 0;
}

static long vt_ioctl(struct console *console, uint32_t cmd, void __user *argument)
{
	/* struct vt_stat: v_active, v_signal (unused) and v_state, with bits for tty0 and tty1. */
	static const uint16_t state[] = { ONLY_VT, 0, BIT(0) | BIT(ONLY_VT) };
	uintptr_t value = (uintptr_t)argument;

	switch (cmd) {
	case VT_OPENQRY: /* report the only one as free, or else programs give up */
		return put_int(argument, ONLY_VT);
	case VT_GETMODE:
		return copy_to_user(argument, &console->switching, sizeof(console->switching));
	case VT_SETMODE:
		return set_switching(console, argument);
	case VT_GETSTATE:
		return copy_to_user(argument, state, sizeof(state));
	case VT_RELDISP:
		return console->switching.mode == VT_PROCESS && value == VT_ACKACQ ? 0 : -EINVAL;
	case VT_ACTIVATE:
	case VT_WAITACTIVE:
		return value == ONLY_VT ? 0 : -ENXIO;
	case VT_DISALLOCATE:
		return value == ONLY_VT ? -EBUSY : 0;
	case VT_LOCKSWITCH:
	case VT_UNLOCKSWITCH:
		return 0;
	default:
		return -ENOTTY;
	}
}

long console_ioctl(struct tty *tty, uint32_t cmd, void __user *argument)
{
	struct console *console = container_of(tty, struct console, tty);

	switch (cmd) {
	case KDSETMODE:
		return set_mode(console, (uintptr_t)argument);
	case KDGETMODE:
		return put_int(argument, console->graphics ? KD_GRAPHICS : KD_TEXT);
	case KDSKBMODE:
		return set_keyboard_mode(console, (uintptr_t)argument);
	case KDGKBMODE:
		return put_int(argument, (int)console->keyboard.mode);
	case KDGKBTYPE:
		return put_byte(argument, KB_101);
	case KDGKBENT:
		return get_key(argument);
	case KDSKBENT:
		return set_key(argument);
	case KDGETLED:
	case KDGKBLED:
		return put_byte(argument, console->keyboard.locks);
	case KDSKBLED:
		console->keyboard.locks = (uintptr_t)argument & LOCK_ALL;
		return 0;
	case KDSETLED: /* there are no LEDs and no speaker */
	case KIOCSOUND:
	case KDMKTONE:
		return 0;
	default:
		return vt_ioctl(console, cmd, argument);
	}
}

/*
 * Restores the console after a process was killed and so could not clean up. A process that exits
 * normally may have left the console in its mode on purpose.
 */
void console_process_ended(struct tty *tty, const struct process *process, bool killed)
{
	struct console *console = container_of(tty, struct console, tty);

	if (!killed)
		return;
	if (process->pid == console->keyboard_owner)
		console->keyboard.mode = K_UNICODE;
	if (process->pid == console->graphics_owner) {
		set_mode(console, KD_TEXT);
		console->switching = (struct vt_mode){ .mode = VT_AUTO };
	}
	view_on_kill(process);
}
