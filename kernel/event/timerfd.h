/* What the rest of the kernel needs of timerfd. */
#pragma once

/* Call this just before the date is set, and do not sleep in between. */
void timerfds_prepare_for_new_date(void);
