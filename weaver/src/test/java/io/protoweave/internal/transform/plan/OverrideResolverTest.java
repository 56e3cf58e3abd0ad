package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.MixinContributor;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Which declarations share a slot, and so a stack. */
class OverrideResolverTest {
  /** Returns the classes that declare each slot of a name, nearest first. */
  private static List<String> declarers(Class<?> type, String name) {
    return planOf(type).table().named(name).stream()
        .map(
            slot ->
                slot.declarations().stream()
                    .map(method -> method.owner().replaceAll(".*[/$]", ""))
                    .collect(Collectors.joining(" ")))
        .toList();
  }

  static class Parent {
    Object make() {
      return "";
    }

    private void secret() {}

    public void run() {}
  }

  static class Child extends Parent implements Runnable {
    @Override
    String make() {
      return "";
    }

    void secret() {}
  }

  @Test
  void aCovariantOverrideSharesTheSlotAndItsBridgeHasNone() {
    assertThat(declarers(Child.class, "make")).containsExactly("Child Parent");
    assertThat(planOf(Child.class).table().named("make").get(0).top().descriptor())
        .isEqualTo("()Ljava/lang/String;");
  }

  @Test
  void aPrivateMethodIsNotOverridden() {
    assertThat(declarers(Child.class, "secret")).containsExactly("Child");
  }

  @Test
  void anInheritedMethodImplementsTheInterfaceOfASubclass() {
    assertThat(declarers(Child.class, "run")).containsExactly("Parent Runnable");
  }

  /** {@code HashMap} has a package-private method of this name. */
  @SuppressWarnings("serial")
  static class Foreign extends HashMap<String, String> {
    void reinitialize() {}
  }

  @Test
  void aPackagePrivateMethodIsNotOverriddenFromAnotherPackage() {
    assertThat(declarers(HashMap.class, "reinitialize")).containsExactly("HashMap");
    assertThat(declarers(Foreign.class, "reinitialize")).containsExactly("Foreign");
  }

  interface Defaulted {
    default void run() {}
  }

  abstract static class Abstract {
    public abstract void run();
  }

  abstract static class ClassFirst extends Abstract implements Defaulted {}

  @Test
  void anAbstractMethodOfAClassGoesBeforeADefault() {
    assertThat(declarers(ClassFirst.class, "run")).containsExactly("Abstract Defaulted");
    assertThat(planOf(ClassFirst.class).table().named("run").get(0).implemented()).isFalse();
  }

  public interface Source<T> {
    Object get(T key);
  }

  public interface Texts extends Source<String> {
    @Override
    String get(String key);
  }

  @Test
  void eachOfAProxysMethodsForOneDeclarationOverridesItAndIsFoundByItsDescriptor() {
    Class<?> proxy =
        Proxy.newProxyInstance(
                Texts.class.getClassLoader(),
                new Class<?>[] {Texts.class},
                (self, method, args) -> "")
            .getClass();
    MethodTable table =
        MethodTable.compiled(new ClassPools(MixinContributor.NONE).of(proxy), Types.nameOf(proxy));
    assertThat(table.named("get"))
        .hasSize(2)
        .allSatisfy(
            slot -> {
              assertThat(slot.declaredBy(Types.nameOf(Source.class))).isNotNull();
              assertThat(table.find("get", slot.top().descriptor(), false)).isSameAs(slot);
              assertThat(table.same(slot)).isSameAs(slot);
            });
  }
}
