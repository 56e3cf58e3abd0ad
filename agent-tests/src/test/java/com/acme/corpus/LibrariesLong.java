package com.acme.corpus;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The long part of the corpus. */
class LibrariesLong {
  @TempDir Path folder;

  @Test
  void guava() throws IOException {
    Corpus.check(
        folder,
        "Guava",
        new Path[] {Project.library("guava"), Project.library("failureaccess")},
        """
        var cache = com.google.common.cache.CacheBuilder.newBuilder().maximumSize(2).recordStats()
            .build(com.google.common.cache.CacheLoader.from((Integer n) -> n * n));
        var words = com.google.common.collect.TreeMultimap.<Integer, String>create();
        for (String word : com.google.common.base.Splitter.on(' ').split("a fine day for it")) { words.put(cache.get(word.length()), word); }
        var future = com.google.common.util.concurrent.SettableFuture.<String>create();
        var length = com.google.common.util.concurrent.Futures.transform(future, String::length, Runnable::run);
        future.set("done");
        return List.of(words, cache.stats().hitCount(), length.get(), com.google.common.collect.ImmutableSortedSet.of(3, 1, 2).descendingSet(),
            com.google.common.hash.Hashing.murmur3_128().hashUnencodedChars("x"), new com.google.common.reflect.TypeToken<List<String>>() {}.getSupertype(Iterable.class));
        """);
  }

  @Test
  void jacksonDatabind() throws IOException {
    Corpus.check(
        folder,
        "jackson-databind",
        new Path[] {
          Project.library("jackson-databind"),
          Project.library("jackson-core"),
          Project.library("jackson-annotations")
        },
        """
        record Order(String id, List<Integer> counts, Map<String, Thread.State> states) {}
        var mapper = new com.fasterxml.jackson.databind.ObjectMapper();
        String json = mapper.writeValueAsString(new Order("a", List.of(1, 2), Map.of("k", Thread.State.NEW)));
        return List.of(json, mapper.readValue(json, Order.class), mapper.readTree(json).deepCopy().toString());
        """);
  }

  @Test
  void h2() throws IOException {
    Corpus.check(
        folder,
        "H2",
        Project.libraries("h2"),
        """
        try (var db = new org.h2.Driver().connect("jdbc:h2:mem:", new Properties()); var sql = db.createStatement()) {
          sql.execute("create table t(id int primary key, name varchar(9), price decimal(5, 2))");
          sql.execute("insert into t select x, 'n' || mod(x, 3), x / 7.0 from system_range(1, 200)");
          sql.execute("create index on t(name); delete from t where id > 150");
          var rows = sql.executeQuery("select listagg(name || '=' || total) within group (order by name) from (select name, sum(price) total from t group by name)");
          rows.next();
          return rows.getString(1);
        }
        """);
  }

  @Test
  void kotlin() throws IOException {
    String reason =
        "(it is inline,|@JvmStatic adds it|@JvmOverloads adds it|DefaultImpls only serves|a value class is mostly unboxed)";
    Corpus.check(
        folder,
        "Kotlin",
        Project.libraries("kotlin-stdlib"),
        Workloads.KOTLIN,
        new Corpus.Allowed(
            PassThrough.SKIPPED_BY_KOTLIN + "(it is inline,|@JvmStatic adds it)",
            List.of(
                "Kotlin code skips the layer on .*: " + reason,
                "Kotlin code skips the layer on .*: the code of a class uses its final properties' fields",
                ".* is a suspend function, so proceed\\(\\) returns COROUTINE_SUSPENDED")));
  }

  @Test
  void scala() throws IOException {
    Corpus.check(folder, "Scala", Project.libraries("scala-library"), Workloads.SCALA);
  }
}
