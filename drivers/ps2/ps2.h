/* What the PS/2 controller and its two devices share. */
#pragma once

#include "kernel/lib/base.h"

#define PS2_ENABLE_REPORTS 0xf4 /* a command that both devices know */
#define PS2_ACKNOWLEDGE 0xfa

/* controller.c. Both return 0 or -ETIMEDOUT. */
int ps2_send_to_keyboard(uint8_t byte);
int ps2_send_to_mouse(uint8_t byte);

/* Each device registers itself, returning 0 or an errno, and then takes the bytes that it sends. */
int ps2_keyboard_init(void);
void ps2_keyboard_receive(uint8_t byte);
int ps2_mouse_init(void);
void ps2_mouse_receive(uint8_t byte);
