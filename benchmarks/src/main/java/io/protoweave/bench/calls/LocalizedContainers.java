package io.protoweave.bench.calls;

import static java.util.Objects.requireNonNull;

import io.protoweave.Delegating;
import io.protoweave.Delegation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Each operation on a map, a set and a list together, after one element in ten was replaced. */
@Fork(1)
public class LocalizedContainers extends Calls {
  static class Containers implements Delegating {
    final Map<Integer, Integer> map = new HashMap<>();
    final Set<Integer> set = new HashSet<>();
    final List<Integer> list = new ArrayList<>();
  }

  @Param({"10000", "100000"})
  int elements;

  @Param({"original", "view"})
  String of = "";

  Containers containers = new Containers();
  Integer key = 5001;

  @Setup
  public void fill() {
    for (int i = 0; i < elements; i++) {
      containers.map.put(i, i);
      containers.set.add(i);
      containers.list.add(i);
    }
    if (of.equals("view")) {
      containers = Delegation.localize(containers);
    }
    for (int i = 0; i < elements; i += 10) {
      containers.map.put(i, -i);
      containers.set.remove(i);
      containers.set.add(-i);
      containers.list.set(i, -i);
    }
    expect(3 * elements, 0, any -> size());
  }

  @Benchmark
  public int size() {
    return containers.map.size() + containers.set.size() + containers.list.size();
  }

  @Benchmark
  public int lookUp() {
    return requireNonNull(containers.map.get(key))
        + containers.list.get(key)
        + (containers.set.contains(key) ? 1 : 0);
  }

  @Benchmark
  public long iterate() {
    long sum = 0;
    for (Iterable<Integer> numbers :
        List.of(containers.map.values(), containers.set, containers.list)) {
      for (int number : numbers) {
        sum += number;
      }
    }
    return sum;
  }
}
