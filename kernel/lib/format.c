/* snprintf and vsnprintf, since the kernel has no C library. string.h lists what they support. */
#include "kernel/lib/string.h"

struct output {
	char *text;
	size_t size, length; /* `length` goes on counting when the buffer is full */
};

struct field {
	bool left, zeros;
	bool wide; /* the argument has 64 bits */
	size_t width, precision;
};

static void put(struct output *out, char character)
{
	if (out->length + 1 < out->size)
		out->text[out->length] = character;
	out->length++;
}

static void put_padded(struct output *out, const struct field *field, const char *text,
		       size_t length)
{
	size_t padding = field->width > length ? field->width - length : 0;

	for (; padding && !field->left; padding--)
		put(out, field->zeros ? '0' : ' ');
	while (length--)
		put(out, *text++);
	while (padding--)
		put(out, ' ');
}

static void put_number(struct output *out, const struct field *field, uint64_t value, unsigned base,
		       bool negative)
{
	char digits[24], *end = digits + sizeof(digits), *first = end;

	do
		*--first = "0123456789abcdef"[value % base];
	while (value /= base);
	if (negative)
		*--first = '-';
	put_padded(out, field, first, (size_t)(end - first));
}

static size_t parse_count(const char **format, va_list *arguments)
{
	size_t count = 0;

	if (**format == '*') {
		++*format;
		return (size_t)va_arg(*arguments, int);
	}
	for (; **format >= '0' && **format <= '9'; ++*format)
		count = count * 10 + (size_t)(**format - '0');
	return count;
}

static struct field parse_field(const char **format, va_list *arguments)
{
	struct field field = { .precision = SIZE_MAX };

	for (; **format == '-' || **format == '0'; ++*format)
		*(**format == '-' ? &field.left : &field.zeros) = true;
	field.width = parse_count(format, arguments);
	if (**format == '.') {
		++*format;
		field.precision = parse_count(format, arguments);
	}
	for (; **format == 'l' || **format == 'z'; ++*format)
		field.wide = sizeof(long) == sizeof(uint64_t) || (*format)[-1] == 'l';
	field.wide |= **format == 'p' && sizeof(void *) == sizeof(uint64_t);
	return field;
}

static void convert(struct output *out, const struct field *field, char kind, va_list *arguments)
{
	if (kind == 's') {
		const char *text = va_arg(*arguments, const char *);

		put_padded(out, field, text, strnlen(text, field->precision));
	} else if (kind == 'c') {
		put(out, (char)va_arg(*arguments, int));
	} else if (kind == 'd') {
		int64_t value = field->wide ? va_arg(*arguments, int64_t) : va_arg(*arguments, int);

		put_number(out, field, value < 0 ? -(uint64_t)value : (uint64_t)value, 10,
			   value < 0);
	} else if (kind == '%') {
		put(out, kind);
	} else {
		uint64_t value =
			field->wide ? va_arg(*arguments, uint64_t) : va_arg(*arguments, unsigned);

		put_number(out, field, value, kind == 'u' ? 10 : kind == 'o' ? 8 : 16, false);
	}
}

int vsnprintf(char *out, size_t size, const char *format, va_list arguments)
{
	struct output output = { out, size, 0 };
	va_list rest;

	va_copy(rest, arguments);
	while (*format) {
		char character = *format++;

		if (character == '%') {
			struct field field = parse_field(&format, &rest);

			convert(&output, &field, *format++, &rest);
		} else {
			put(&output, character);
		}
	}
	va_end(rest);
	if (size)
		out[MIN(output.length, size - 1)] = '\0';
	return (int)output.length;
}

int snprintf(char *out, size_t size, const char *format, ...)
{
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = vsnprintf(out, size, format, arguments);
	va_end(arguments);
	return length;
}
