/*
 * A host program that writes the test card to standard output as a PPM file. The example kernel in
 * porting/ shows that file.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/draw/surface.h"
#include "tools/fbctl/card.h"

#define WIDTH 640
#define HEIGHT 480

int main(void)
{
	printf("P6\n%d %d\n255\n", WIDTH, HEIGHT);
	for (int y = 0; y < HEIGHT; y++) {
		uint32_t row[WIDTH] = { 0 };

		draw_card(&(struct scanline){ WIDTH, HEIGHT, y, row }, " 640x480 BGR565 ");
		for (int x = 0; x < WIDTH; x++)
			for (int shift = 16; shift >= 0; shift -= 8)
				putchar((uint8_t)(row[x] >> shift));
	}
	if (fflush(stdout) || ferror(stdout))
		err(EXIT_FAILURE, "cannot write the card");
	return EXIT_SUCCESS;
}
