/*
 * A circular, doubly linked list whose links are embedded in its members, like Linux's list_head.
 */
#pragma once

#include "kernel/lib/base.h"

struct list {
	struct list *next, *previous;
};

#define LIST_INIT(head)          \
	{                        \
		&(head), &(head) \
	}

static inline void list_init(struct list *head)
{
	head->next = head->previous = head;
}

static inline bool list_empty(const struct list *head)
{
	return head->next == head;
}

/* Inserts `link` before `head`. That is the end of the list, unless `head` is itself a member. */
static inline void list_append(struct list *head, struct list *link)
{
	link->next = head;
	link->previous = head->previous;
	head->previous->next = link;
	head->previous = link;
}

/* Leaves `link` an empty list, so removing it again is harmless. */
static inline void list_remove(struct list *link)
{
	link->previous->next = link->next;
	link->next->previous = link->previous;
	list_init(link);
}

static inline void *list_member(const struct list *head, const struct list *link, size_t offset)
{
	return link == head ? NULL : (char *)link - offset;
}

/* These return the first member and the one after `item`, or NULL if there is none. */
#define list_first(head, type, field) \
	((type *)list_member(head, (head)->next, offsetof(type, field)))
#define list_next(head, item, type, field) \
	((type *)list_member(head, (item)->field.next, offsetof(type, field)))

/* NOLINTBEGIN(bugprone-macro-parentheses): a type and a declared name can have none. */

/* Loops over the members. It declares `item`, a `type *`. */
#define list_for_each(item, head, type, field)                 \
	for (type *item = list_first(head, type, field); item; \
	     item = list_next(head, item, type, field))

/* Like list_for_each(), but the body may remove `item`. */
#define list_for_each_safe(item, head, type, field)                    \
	for (type *item = list_first(head, type, field), *item##_next; \
	     item && (item##_next = list_next(head, item, type, field), true); item = item##_next)

/* NOLINTEND(bugprone-macro-parentheses) */
