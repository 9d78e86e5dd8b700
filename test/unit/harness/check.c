/*
 * check.c
 *	  What a test prints.
 */
#include "harness/test.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void
print_comment(const char *format, va_list arguments)
{
	fputs("# ", stdout);
	vprintf(format, arguments);
	putchar('\n');
	fflush(stdout);
}

void
test_note(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_comment(format, arguments);
	va_end(arguments);
}

void
test_fail(const char *file, int line, const char *format, ...)
{
	va_list arguments;

	test_note("failed at %s:%d", file, line);
	va_start(arguments, format);
	print_comment(format, arguments);
	va_end(arguments);
	abort();
}

void
check_text(const char *file, int line, const char *actual, const char *expected)
{
	if (!actual || strcmp(actual, expected) != 0)
		test_fail(file, line, "got \"%s\", expected \"%s\"", actual ? actual : "(null)", expected);
}
