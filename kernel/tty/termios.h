/* The Linux ABI's termios flags and ioctls that Gauley implements. Other flags are only stored. */
#pragma once

#include "kernel/lib/base.h"

#define NCCS 19

struct termios {
	uint32_t c_iflag, c_oflag, c_cflag, c_lflag;
	uint8_t c_line;
	uint8_t c_cc[NCCS]; /* 0 disables a special character */
};

/* Newer C libraries use this form. */
struct termios2 {
	struct termios settings;
	uint32_t c_ispeed, c_ospeed;
};

struct winsize {
	uint16_t ws_row, ws_col, ws_xpixel, ws_ypixel;
};

/* Indices into c_cc. VTIME is in tenths of a second. */
enum {
	VINTR,
	VQUIT,
	VERASE,
	VKILL,
	VEOF,
	VTIME,
	VMIN,
	VSTART = 8,
	VSTOP,
	VSUSP,
	VEOL,
	VREPRINT,
	VWERASE = 14,
	VLNEXT,
	VEOL2,
};

/* c_iflag */
#define ISTRIP 0x20
#define INLCR 0x40
#define IGNCR 0x80
#define ICRNL 0x100
#define IXON 0x400
#define IXANY 0x800
#define IUTF8 0x4000

/* c_oflag */
#define OPOST 0x1
#define ONLCR 0x4
#define OCRNL 0x8

/* c_cflag */
#define CBAUD 0x100f
#define CBAUDEX 0x1000 /* alone, it is BOTHER: the speed is given as a number */
#define B9600 0xd
#define B115200 0x1002
#define CS8 0x30
#define CREAD 0x80
#define HUPCL 0x400
#define CLOCAL 0x800

/* c_lflag */
#define ISIG 0x1
#define ICANON 0x2
#define ECHO 0x8
#define ECHOE 0x10
#define ECHOK 0x20
#define ECHONL 0x40
#define NOFLSH 0x80
#define TOSTOP 0x100
#define ECHOCTL 0x200
#define ECHOKE 0x800
#define IEXTEN 0x8000

#define TCGETS 0x5401
#define TCSETS 0x5402
#define TCSETSW 0x5403
#define TCSETSF 0x5404
#define TCSBRK 0x5409
#define TCXONC 0x540a
#define TCFLSH 0x540b
#define TIOCEXCL 0x540c
#define TIOCNXCL 0x540d
#define TIOCSCTTY 0x540e
#define TIOCGPGRP 0x540f
#define TIOCSPGRP 0x5410
#define TIOCOUTQ 0x5411
#define TIOCSTI 0x5412
#define TIOCGWINSZ 0x5413
#define TIOCSWINSZ 0x5414
#define TIOCCONS 0x541d
#define TIOCPKT 0x5420
#define TIOCNOTTY 0x5422
#define TIOCGETD 0x5424
#define TCSBRKP 0x5425
#define TIOCGSID 0x5429
#define TCGETS2 0x802c542a
#define TCSETS2 0x402c542b
#define TCSETSW2 0x402c542c
#define TCSETSF2 0x402c542d
#define TIOCGPTN 0x80045430
#define TIOCSPTLCK 0x40045431
#define TIOCGPTPEER 0x5441

/* The arguments of TCXONC and of TCFLSH. */
enum {
	TCOOFF,
	TCOON,
	TCIOFF,
	TCION
};
enum {
	TCIFLUSH,
	TCOFLUSH,
	TCIOFLUSH
};
