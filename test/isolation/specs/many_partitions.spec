# Transactions that need more partitions than they may lock one by one.

setup
{
	CREATE FOREIGN TABLE t (p int, v int) SERVER clustore OPTIONS (partition_key 'p');
	CREATE FUNCTION share() RETURNS int LANGUAGE sql
		RETURN 4 * current_setting('max_locks_per_transaction')::int;
	INSERT INTO t SELECT generate_series(-2, 2 * share()), 0;
}

teardown
{
	DROP FOREIGN TABLE t;
	DROP FUNCTION share();
}

session a
setup			{ BEGIN; }
step a_all		{ UPDATE t SET v = v + 1; }
step a_some		{ UPDATE t SET v = v + 1 WHERE p BETWEEN 1 AND share() - 1; }
step a_rest		{ UPDATE t SET v = v + 1 WHERE p >= share(); }
step a_first	{ UPDATE t SET v = v + 1 WHERE p = -1; }
step a_commit	{ COMMIT; }

session b
setup			{ BEGIN; }
step b_first	{ UPDATE t SET v = v + 10 WHERE p = -1; }
step b_second	{ UPDATE t SET v = v + 10 WHERE p = -2; }
step b_last		{ UPDATE t SET v = v + 10 WHERE p = 2 * share(); }
step b_fill		{ INSERT INTO t SELECT -10 - g, 5 FROM generate_series(1, 2 * share()) g ON CONFLICT DO NOTHING; }
step b_commit	{ COMMIT; }
step values		{ SELECT DISTINCT v FROM t ORDER BY v; }

# Up to its share, a transaction holds up no other partition.
permutation a_some b_first b_commit a_commit values

# A statement that knows that it needs more waits before it holds any, so causes no deadlock.
permutation b_first a_all b_second b_commit a_commit values
permutation a_all b_first a_commit b_commit values

# One that comes to need more waits only for partitions that it needs, and then holds up all.
permutation b_first a_some a_rest b_first b_last a_commit b_commit values
permutation b_first a_some a_rest a_first b_commit a_commit values

# Two of those take turns.
permutation a_some b_fill a_rest b_commit a_commit values
