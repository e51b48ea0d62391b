/* Starts Weston with a plain background. /dev is the one directory that both systems can write. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SETTINGS "/dev/weston.ini"

int main(void)
{
	FILE *settings = fopen(SETTINGS, "w");

	if (!settings ||
	    fputs("[core]\nrequire-input=false\n[shell]\nbackground-color=0xffff8040\n", settings) <
		    0 ||
	    fclose(settings))
		err(1, SETTINGS);
	setenv("XDG_RUNTIME_DIR", "/dev", 1);
	/* Weston 10 needs a virtual terminal, and later versions refuse --tty. */
	if (!freopen("/dev/tty1", "r+", stdin))
		err(1, "/dev/tty1");
	execl("/usr/bin/weston", "weston", "--use-pixman", "--shell=kiosk-shell.so",
	      "--config=" SETTINGS, "--log=/dev/null", NULL);
	err(1, "weston");
}
