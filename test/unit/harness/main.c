/*
 * main.c
 *	  Runs each test in a process of its own, so that a crash fails just that one.
 *
 *	  unit [--long] [--seed=N] [PREFIX...]
 */
#include "harness/test.h"

#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* One seed that takes this long is taken to hang. */
#define PATIENCE_SECONDS 120

typedef struct Options
{
	bool long_form;
	int seed; /* 0: all */
	char **prefixes;
} Options;

static Test *tests;
static Test **tests_end = &tests;

/* Long allocation traces are slow to record, and arenas leave no leaks to find. */
const char *
__asan_default_options(void)
{
	return "malloc_context_size=6:quarantine_size_mb=32:detect_leaks=0";
}

void
test_register(Test *test)
{
	*tests_end = test;
	tests_end = &test->next;
}

static void
run_seeds(const Test *test, const Options *options, int *seed)
{
	int last = options->long_form ? test->long_seeds : test->quick_seeds;

	for (*seed = GREATER(options->seed, 1); *seed <= (options->seed ? options->seed : last);
		 ++*seed)
	{
		Arena *arena = arena_create(NULL);

		alarm(PATIENCE_SECONDS);
		random_seed((uint64_t) *seed);
		test->body(arena);
		arena_destroy(arena);
	}
}

static bool
run_test(const Test *test, const Options *options)
{
	int *seed = mmap(NULL, sizeof(int), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pid_t child = seed == MAP_FAILED ? -1 : fork();
	int status;

	if (child == 0)
	{
		run_seeds(test, options, seed);
		exit(EXIT_SUCCESS);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
	{
		perror("could not run a test");
		exit(EXIT_FAILURE);
	}
	if (status == 0)
		printf("ok - %s\n", test->name);
	else
		printf("not ok - %s (make -C test/unit check TESTS=%s SEED=%d)\n", test->name, test->name,
			   *seed);
	return status == 0;
}

static bool
is_chosen(const Test *test, char **prefixes)
{
	for (char **prefix = prefixes; *prefix; prefix++)
	{
		if (strncmp(test->name, *prefix, strlen(*prefix)) == 0)
			return true;
	}
	return !*prefixes;
}

static Options
parse_options(char **argument)
{
	Options options = {0};

	for (; *argument; argument++)
	{
		if (strcmp(*argument, "--long") == 0)
			options.long_form = true;
		else if (strncmp(*argument, "--seed=", strlen("--seed=")) == 0)
			options.seed = (int) strtol(*argument + strlen("--seed="), NULL, 10);
		else
			break;
	}
	options.prefixes = argument;
	return options;
}

int
main(int argc, char **argv)
{
	Options options = parse_options(argv + (argc > 0));
	int count = 0;
	int failures = 0;

	setvbuf(stdout, NULL, _IOLBF, 0);
	for (const Test *test = tests; test; test = test->next)
	{
		if (!is_chosen(test, options.prefixes))
			continue;
		count++;
		failures += !run_test(test, &options);
	}
	printf("1..%d\n", count);
	return count > 0 && failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
