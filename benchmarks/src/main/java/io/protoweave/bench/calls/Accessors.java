package io.protoweave.bench.calls;

import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Proto;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** An attribute's accessors beside those that a person would have written. */
public class Accessors extends Calls {
  static class Written {
    private int age = 18;

    int getAge() {
      return age;
    }

    void setAge(int age) {
      this.age = age;
    }
  }

  static class Person implements Proto {
    @Attribute private int age = 18;
    @Attribute private int rank = 1;

    native int getAge();

    native void setAge(int age);

    native int getRank();
  }

  Written written = new Written();
  Person person = new Person();

  @Setup
  public void check() {
    Attributes.setDefault(Person.class, "rank", 7);
    expect(14, 0, factor -> factor * person.getRank());
    expect(36, 0, factor -> factor * person.getAge());
  }

  @Benchmark
  public int getByHand() {
    return written.getAge();
  }

  @Benchmark
  public void setByHand() {
    written.setAge(count);
  }

  @Benchmark
  public int get() {
    return person.getAge();
  }

  @Benchmark
  public void set() {
    person.setAge(count);
  }

  @Benchmark
  public int getChangedDefault() {
    return person.getRank();
  }
}
