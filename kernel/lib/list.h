/* A circular, doubly linked list whose links stand inside its members. */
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

/* Puts `link` before `head`: at the list's end, or, given a member, before that member. */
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

/* The first member, or the one after `item`; NULL if there is none. */
#define list_first(head, type, field) \
	((type *)list_member(head, (head)->next, offsetof(type, field)))
#define list_next(head, item, type, field) \
	((type *)list_member(head, (item)->field.next, offsetof(type, field)))

/* NOLINTBEGIN(bugprone-macro-parentheses): a type and a declared name can have none. */

/* Declares `item`, a `type *`. */
#define list_for_each(item, head, type, field)                 \
	for (type *item = list_first(head, type, field); item; \
	     item = list_next(head, item, type, field))

/* The same, and the body may remove `item`. */
#define list_for_each_safe(item, head, type, field)                    \
	for (type *item = list_first(head, type, field), *item##_next; \
	     item && (item##_next = list_next(head, item, type, field), true); item = item##_next)

/* NOLINTEND(bugprone-macro-parentheses) */
