// An SDL 2 window that fills the screen. It is blue at first, red after a key and green after a tap.
#include <SDL.h>

int main()
{
	SDL_Color colour = { 0, 0, 255, 255 };
	SDL_Window *window;
	SDL_Renderer *renderer;
	SDL_Event event = {};

	if (SDL_Init(SDL_INIT_VIDEO) ||
	    SDL_CreateWindowAndRenderer(320, 240, SDL_WINDOW_FULLSCREEN_DESKTOP, &window, &renderer)) {
		fprintf(stderr, "%s\n", SDL_GetError());
		return 1;
	}
	puts(SDL_GetCurrentVideoDriver());
	fflush(stdout);
	do {
		if (event.type == SDL_KEYDOWN)
			colour = { 255, 0, 0, 255 };
		if (event.type == SDL_FINGERDOWN)
			colour = { 0, 255, 0, 255 };
		SDL_SetRenderDrawColor(renderer, colour.r, colour.g, colour.b, colour.a);
		SDL_RenderClear(renderer);
		SDL_RenderPresent(renderer);
	} while (SDL_WaitEvent(&event));
}
