/* `fbctl planes`: what each plane of a DRM card shows. */
#pragma once

void print_planes(unsigned int card_number);
