/*
 * Initcalls, as in Linux. INITCALL(stage, function) in any file runs the function once at boot, in
 * a thread that may sleep. The linker collects them, so there is no list to edit. The order within
 * a stage is not defined.
 */
#pragma once

#define INIT_EARLY 0	 /* the serial log; runs before there is memory or a thread */
#define INIT_FILES 1	 /* the root file system, /dev, /proc and /sys */
#define INIT_SUBSYSTEM 2 /* whatever must be ready before a device registers */
#define INIT_BUS 3	 /* PCI and its drivers */
#define INIT_PLATFORM 4	 /* platform devices, which are on no bus */
#define INIT_FALLBACK 5	 /* drivers for devices that no other driver took */
#define INIT_DISPLAYS 6	 /* each display device gets its files */
#define INIT_LATE 7	 /* users of devices */
#define INIT_STAGES 8

struct initcall {
	long stage;
	void (*function)(void);
};

#define INITCALL(stage, function)                                                        \
	static const struct initcall initcall_##function                                 \
		__attribute__((used, section(".table.initcall"), aligned(8))) = { stage, \
										  function }

/*
 * Other tables that the linker collects. TABLE_ENTRY(name) on a const object adds it to a table
 * that linker.ld lists, between the symbols NAME_start and NAME_end.
 */
#define TABLE_ENTRY(name) __attribute__((used, section(".table." #name), aligned(8)))
