package com.acme.corpus;

/** Uses of the Kotlin and Scala libraries that run through their generated methods. */
final class Workloads {
  static final String KOTLIN =
      """
      var deque = new kotlin.collections.ArrayDeque<Integer>();
      for (int n : kotlin.ranges.RangesKt.step(new kotlin.ranges.IntRange(1, 20), 3)) { deque.addFirst(n); }
      deque.remove(1);
      var map = kotlin.collections.MapsKt.<String, Integer>createMapBuilder();
      map.put("k", deque.size());
      var odd = kotlin.sequences.SequencesKt.filter(kotlin.collections.CollectionsKt.asSequence(deque), n -> n % 2 == 1);
      return List.of(deque, kotlin.collections.MapsKt.build(map), kotlin.sequences.SequencesKt.toList(odd), kotlin.LazyKt.lazy(() -> 7).getValue(),
          kotlin.collections.ArraysKt.asList(new int[] {4, 5}).contains(5), new kotlin.text.Regex("a+").replace("caat", "o"));
      """;

  static final String SCALA =
      """
      var buffer = new scala.collection.mutable.ArrayBuffer<Integer>();
      var map = new scala.collection.mutable.TreeMap<String, Integer>(scala.math.Ordering.String$.MODULE$);
      for (int n = 0; n < 40; n++) { buffer.addOne(n * 7 % 11); map.put("k" + n % 5, n); }
      return List.of(buffer, buffer.toList().reverse().take(3), buffer.toVector().size(), buffer.toSet().size(), map,
          buffer.toList().equals(buffer.toVector()), buffer.hashCode(), scala.Option.apply(2).map(n -> n + 1), scala.math.BigInt.apply(2).pow(70));
      """;

  private Workloads() {}
}
