/*
 * test.h
 *	  Declaring tests, and checking inside them.
 *
 * A test's body gets an "arena" that is destroyed after it.  A seeded test runs
 * once for each seed, with the generator of random.h set to it.
 */
#ifndef CLUSTORE_TEST_TEST_H
#define CLUSTORE_TEST_TEST_H

#include "harness/host.h"
#include "harness/random.h"

typedef struct Test
{
	const char *name;
	void (*body)(Arena *arena);
	int quick_seeds;
	int long_seeds;
	struct Test *next;
} Test;

extern void test_register(Test *test);
extern _Noreturn void test_fail(const char *file, int line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Prints a figure that is worth knowing. */
extern void test_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define SEEDED_TEST(name, quick_seeds, long_seeds)                                                 \
	static void test_##name(Arena *arena);                                                         \
	static __attribute__((constructor)) void register_##name(void)                                 \
	{                                                                                              \
		static Test test = {#name, test_##name, quick_seeds, long_seeds, NULL};                    \
		test_register(&test);                                                                      \
	}                                                                                              \
	static void test_##name(__attribute__((unused)) Arena *arena)

#define TEST(name) SEEDED_TEST(name, 1, 1)

#define CHECK(condition) ((condition) ? (void) 0 : test_fail(__FILE__, __LINE__, "%s", #condition))

/* Compares two integers, and shows both if that fails. */
#define CHECK_INT(a, relation, b)                                                                  \
	do                                                                                             \
	{                                                                                              \
		long long left_ = (long long) (a);                                                         \
		long long right_ = (long long) (b);                                                        \
                                                                                                   \
		if (!(left_ relation right_))                                                              \
			test_fail(__FILE__, __LINE__, "%s: %lld against %lld", #a " " #relation " " #b, left_, \
					  right_);                                                                     \
	} while (0)

/* The bytes of a string literal, which may hold zeros. */
#define BYTES(literal) ((Bytes){(const uint8_t *) (literal), sizeof(literal) - 1})

#define CHECK_TEXT(a, b) check_text(__FILE__, __LINE__, a, b)
extern void check_text(const char *file, int line, const char *actual, const char *expected);

#endif
