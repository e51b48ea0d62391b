/* The interface between the i8042 controller and the PS/2 keyboard and mouse drivers. */
#pragma once

#include "kernel/lib/base.h"

#define PS2_ENABLE_REPORTS 0xf4 /* a command for either device */
#define PS2_ACKNOWLEDGE 0xfa

/* controller.c. Both return 0 or -ETIMEDOUT. */
int ps2_send_to_keyboard(uint8_t byte);
int ps2_send_to_mouse(uint8_t byte);

/*
 * An _init function registers its device and returns 0 or an errno. The controller then passes each
 * byte from that device to its _receive function.
 */
int ps2_keyboard_init(void);
void ps2_keyboard_receive(uint8_t byte);
int ps2_mouse_init(void);
void ps2_mouse_receive(uint8_t byte);
