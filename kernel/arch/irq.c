/* The table of interrupt handlers. */
#include "kernel/arch/irq.h"

#include "kernel/lib/errno.h"

static struct irq_action {
	unsigned number;
	irq_handler *handler; /* NULL if the slot is free */
	void *context;
} actions[32];

static bool handles(const struct irq_action *action, unsigned number)
{
	return action->handler && action->number == number;
}

bool irq_is_attached(unsigned number)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		if (handles(&actions[i], number))
			return true;
	return false;
}

int irq_attach(unsigned number, irq_handler *handler, void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++) {
		if (!actions[i].handler) {
			actions[i] = (struct irq_action){ number, handler, context };
			irq_enable(number, true);
			return 0;
		}
	}
	return -ENOSPC;
}

int irq_attach_line(unsigned line, irq_handler *handler, void *context)
{
	return line < irq_line_count() ? irq_attach(line, handler, context) : -EINVAL;
}

void irq_detach(void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++) {
		unsigned number = actions[i].number;

		if (actions[i].handler && actions[i].context == context) {
			actions[i].handler = NULL;
			irq_enable(number, irq_is_attached(number));
		}
	}
}

void irq_run_handlers(unsigned number)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		if (handles(&actions[i], number))
			actions[i].handler(actions[i].context);
}
