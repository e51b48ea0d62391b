// SDL 1.2 with two buffers. The screen is red, and takes the next colour at each key.
#include <SDL/SDL.h>

int main()
{
	const Uint8 colours[][3] = { { 255, 0, 0 }, { 0, 255, 0 }, { 0, 0, 255 } };
	SDL_Surface *screen = nullptr;
	SDL_Event event;

	if (!SDL_Init(SDL_INIT_VIDEO))
		screen = SDL_SetVideoMode(640, 480, 16, SDL_HWSURFACE | SDL_DOUBLEBUF);
	if (!screen || !(screen->flags & SDL_DOUBLEBUF)) {
		fprintf(stderr, "no two buffers: %s\n", SDL_GetError());
		return 1;
	}
	SDL_ShowCursor(SDL_DISABLE);
	for (const auto &rgb : colours) {
		SDL_FillRect(screen, nullptr, SDL_MapRGB(screen->format, rgb[0], rgb[1], rgb[2]));
		SDL_Flip(screen);
		while (SDL_WaitEvent(&event) && event.type != SDL_KEYDOWN)
			continue;
	}
	SDL_Quit();
	return 0;
}
