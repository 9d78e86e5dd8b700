/*
 * sample.c
 *	  Building the samples, replacing a part of one, and putting it to work.
 */
#include "damage/sample.h"

#include "engine/compact/policy.h"
#include "engine/read/reader.h"
#include "engine/row/collection.h"
#include "harness/test.h"
#include "model/statement.h"

#define SAMPLE_RUNS 2
#define STATEMENTS_PER_RUN 5
#define SAMPLE_NOW 1000

/* One sample in so many has sequences longer than a frame; the rest are quicker. */
#define LARGE_SHARE 6

typedef struct Sample
{
	const Shape *shape;
	Store *store;
} Sample;

typedef struct Trial
{
	Part part;
	Bytes contents;
	const Shape *shape;
	Store *store;
	Arena *arena;
} Trial;

static Sample samples[SAMPLE_COUNT];

static const Shape *
choose_shape(bool large, Arena *arena)
{
	for (;; arena_reset(arena))
	{
		Shape *shape = shape_random(arena);
		int keys = shape->partition_count * shape->row_count;

		if (shape->schema.column_count < 3 || (large ? keys < 300 : keys > 50))
			continue;
		shape->schema.block_rows = large ? 300 : RANDOM_OF(3, 8, 100);
		return shape;
	}
}

static void
stage_statements(Store *store, Writer *writer, int count)
{
	for (; count > 0 || store->staged_count == 0; count--)
		store_stage(store, statement_random(writer, store->now, store->arena));
}

static Sample
build_sample(int number, Arena *arena)
{
	bool large = number % LARGE_SHARE == 0;
	const Shape *shape = choose_shape(large, arena);
	Store *store = store_create(&shape->schema, arena);
	Writer writer = {model_create(shape, arena), habits_random(), 0, 0};

	store->now = SAMPLE_NOW;
	store->room = 1 << 20;
	while (store->run_count < SAMPLE_RUNS)
	{
		writer.habits.loads = store->run_count == 0 ? 100 : 0;
		stage_statements(store, &writer, 1);
		writer.habits.loads = 0;
		stage_statements(store, &writer, STATEMENTS_PER_RUN);
		store_flush(store);
	}
	stage_statements(store, &writer, STATEMENTS_PER_RUN);
	return (Sample){shape, store};
}

/* The samples are the same in every process, and leave the generator's sequence alone. */
static const Sample *
sample_of(int number)
{
	uint64_t resume = random_bits();

	if (!samples[number].store)
	{
		random_seed((uint64_t) number);
		samples[number] = build_sample(number, arena_create(NULL));
	}
	random_seed(resume);
	return &samples[number];
}

int
part_count(PartKind kind, int sample)
{
	const Store *store = sample_of(sample)->store;
	int blocks = 0;

	if (kind != PART_BLOCK)
		return kind == PART_HEADER ? store->run_count : store->staged_count;
	for (int i = 0; i < store->run_count; i++)
		blocks += store->runs[i]->block_count;
	return blocks;
}

/* Blocks are numbered through all the runs. */
static StoredBlock *
find_block(const Store *store, int number, int64_t *run_id)
{
	Run *const *run = store->runs;

	for (; number >= (*run)->block_count; run++)
		number -= (*run)->block_count;
	*run_id = (*run)->header.id;
	return &(*run)->blocks[number];
}

Bytes
part_contents(Part part, Arena *arena)
{
	const Store *store = sample_of(part.sample)->store;
	ByteBuf contents = buf_make(arena);
	int64_t run;

	if (part.kind == PART_ENTRY)
	{
		buf_put_string(&contents, store->staged[part.number].key);
		buf_put(&contents, store->staged[part.number].data);
		return buf_bytes(&contents);
	}
	buf_put(&contents, part.kind == PART_BLOCK ? find_block(store, part.number, &run)->data
											   : store->runs[part.number]->encoded_header);
	contents.size -= CHECKSUM_SIZE;
	return buf_bytes(&contents);
}

/* The copy shares the original's bytes, but not the arrays that list them. */
static Store *
copy_store(const Store *original, Arena *arena)
{
	Store *store = store_create(original->schema, arena);

	store->now = original->now;
	for (int i = 0; i < original->run_count; i++)
	{
		const Run *from = original->runs[i];
		Run *run = store_add_run(store);

		run->header = from->header;
		run->block_count = from->block_count;
		run->blocks = memcpy(ARENA_ARRAY(run->arena, StoredBlock, from->block_count), from->blocks,
							 sizeof(StoredBlock) * (size_t) from->block_count);
	}
	store->last_id = original->last_id;
	store->staged_count = store->staged_capacity = original->staged_count;
	store->staged = memcpy(ARENA_ARRAY(store->staging_arena, Entry, store->staged_count),
						   original->staged, sizeof(Entry) * (size_t) store->staged_count);
	return store;
}

static Bytes
with_checksum(Bytes contents, int64_t run, int32_t block, Arena *arena)
{
	ByteBuf checked = buf_make(arena);

	buf_put(&checked, contents);
	buf_put_checksum(&checked, block_checksum_seed(run, block));
	return bytes_copy(buf_bytes(&checked), arena);
}

static void
replace_part(Trial *trial)
{
	Store *store = trial->store;
	int number = trial->part.number;

	if (trial->part.kind == PART_BLOCK)
	{
		int64_t run;
		StoredBlock *block = find_block(store, number, &run);

		block->data = with_checksum(trial->contents, run, block->number, trial->arena);
	}
	else if (trial->part.kind == PART_HEADER)
	{
		RunHeader *header = &store->runs[number]->header;

		run_header_parse(header, header->id,
						 with_checksum(trial->contents, header->id, NO_BLOCK, trial->arena),
						 store->schema);
	}
	else
	{
		Parser in = parser_make(trial->contents, &store->schema->place);
		Bytes key = parse_string(&in);

		store_stage_entry(store, &(Entry){key, parse_bytes(&in, in.left), 1});
	}
}

/* Does what a host would with a value: trusts its size, and reads all of it. */
static void
use_value(const Schema *schema, int field, Value value)
{
	ValueType type = schema_field_type(schema, field);
	TimeStats stats = NO_TIME_STATS;

	if (type.kind != VALUE_BYTES)
		return;
	CHECK(value.word >= 0 && (type.width == 0 || value.word == type.width));
	host_checksum(0, value.bytes, (size_t) value.word);
	if (field >= schema->key_count &&
		schema->columns[field - schema->key_count].role == COLUMN_COLLECTION)
		collection_measure(&(Cell){CELL_WRITTEN, 0, NEVER, value}, &stats, &schema->place);
}

static void
use_batch(const Schema *schema, const bool *wanted, const Batch *batch)
{
	CHECK(batch->count > 0);
	for (int field = 0; field < schema_field_count(schema); field++)
	{
		const Vector *vector = &batch->vectors[field];

		for (int i = 0; wanted[field] && i < (vector->shared ? 1 : batch->count); i++)
		{
			if (!vector_is_null(vector, i))
				use_value(schema, field, vector_value(vector, i));
		}
	}
}

static void
read_rows(Trial *trial, const Schema *schema)
{
	int field = random_below(schema_field_count(schema));
	Predicate predicate = {field, random_between(1, 15), {0}};
	bool wanted[SHAPE_FIELDS];
	ReadCommand command = {.now = SAMPLE_NOW + 2, .wanted = wanted, .predicates = &predicate};
	const KeySet *keys =
		random_percent(50) ? condition_random(trial->shape, 2, trial->arena)->keys : NULL;
	Reader *reader;
	Bytes partition;
	const Batch *batch;

	for (int i = 0; i < SHAPE_FIELDS; i++)
		wanted[i] = i == field || random_percent(80);
	predicate.operand = random_value(schema_field_type(schema, field), trial->arena);
	command.predicate_count = random_percent(30);
	command.partitions_backward = random_percent(50);
	command.bare_statics = true;
	command.singly_after = random_percent(65) ? INT64_MAX : NO_TIME;

	reader = reader_create(store_merge(trial->store, schema, trial->arena), &command, trial->arena);
	reader_start(reader, keys, (ReadLimits){NO_LIMIT, RANDOM_OF(0, 0, 0, 3), NO_LIMIT});
	while (reader_find_partition(reader, &partition))
	{
		for (reader_enter(reader, partition, NULL); (batch = reader_next(reader));)
			use_batch(schema, wanted, batch);
	}
}

static void
plan_compaction(const Store *store, PurgeRule rule)
{
	const RunHeader *headers[MAX_RUNS];
	bool chosen[MAX_RUNS];

	for (int i = 0; i < store->run_count; i++)
		headers[i] = &store->runs[i]->header;
	policy_sort(headers, store->run_count);
	policy_choose_tier(headers, store->run_count, 1, chosen);
	policy_choose_garbage(headers, store->run_count, (GarbageTerms){SAMPLE_NOW + 10, 5, true},
						  chosen);
	policy_next_ripening(headers, store->run_count, SAMPLE_NOW, 5);
	find_dead_runs(headers, store->run_count, rule, chosen);
}

static void
run_trial(void *argument)
{
	Trial *trial = argument;
	Store *store = trial->store;
	Schema schema = random_percent(50) ? schema_reverse(store->schema) : *store->schema;

	replace_part(trial);
	if (random_percent(25))
	{
		PurgeRule rule = {SAMPLE_NOW + 2, store_oldest_unflushed(store)};

		plan_compaction(store, rule);
		if (trial->part.kind == PART_ENTRY)
			store_flush(store);
		store_compact(store, NULL, rule);
	}
	read_rows(trial, &schema);
}

Damage
part_try(Part part, Bytes contents)
{
	const Sample *sample = sample_of(part.sample);
	Arena *arena = arena_create(NULL);
	Trial trial = {part, contents, sample->shape, copy_store(sample->store, arena), arena};
	Damage damage = catch_damage(run_trial, &trial);

	arena_destroy(arena);
	return damage;
}
