/* Which handler each interrupt goes to. */
#include "kernel/arch/irq.h"

#include "kernel/lib/errno.h"

static struct attachment {
	unsigned number;
	irq_handler *handler; /* NULL if the slot is free */
	void *context;
} attachments[32];

static bool serves(const struct attachment *attachment, unsigned number)
{
	return attachment->handler && attachment->number == number;
}

bool irq_is_attached(unsigned number)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (serves(&attachments[i], number))
			return true;
	return false;
}

int irq_attach(unsigned number, irq_handler *handler, void *context)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++) {
		if (!attachments[i].handler) {
			attachments[i] = (struct attachment){ number, handler, context };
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
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++) {
		unsigned number = attachments[i].number;

		if (attachments[i].handler && attachments[i].context == context) {
			attachments[i].handler = NULL;
			irq_enable(number, irq_is_attached(number));
		}
	}
}

void irq_run_handlers(unsigned number)
{
	for (size_t i = 0; i < ARRAY_SIZE(attachments); i++)
		if (serves(&attachments[i], number))
			attachments[i].handler(attachments[i].context);
}
