package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The members that a class has in the JVM, and those that it is to behave as having.
 *
 * @param nestHost the host of the nest that the JVM takes it to be in
 */
public record ClassVersions(ClassInfo loaded, ClassInfo wanted, String nestHost) {
  /** Whether the loaded class has no room for a method of the wanted version. */
  public boolean adds(MethodInfo method) {
    MethodInfo real = loaded.method(method.key());
    return real == null
        || Nodes.is(real.access() ^ method.access(), ACC_STATIC)
        || (real.is(ACC_ABSTRACT) && !method.is(ACC_ABSTRACT));
  }

  public boolean adds(FieldInfo field) {
    FieldInfo real = loadedField(field);
    return real == null || (real.is(ACC_STATIC) && real.is(ACC_FINAL) && !field.is(ACC_FINAL));
  }

  public @Nullable FieldInfo loadedField(FieldInfo field) {
    return loaded.fields().stream()
        .filter(
            real -> real.ref().equals(field.ref()) && real.is(ACC_STATIC) == field.is(ACC_STATIC))
        .findFirst()
        .orElse(null);
  }

  public boolean addsInstanceFields() {
    return wanted.fields().stream().anyMatch(field -> !field.is(ACC_STATIC) && adds(field));
  }

  /**
   * Returns the names of the members that only one version has, or that have other modifiers in
   * each.
   */
  public Set<String> differingNames() {
    return differing().map(Declaration::name).collect(Collectors.toSet());
  }

  /** Whether classes outside its nest can use any of the members that differ. */
  public boolean differsForOthers() {
    return differing().anyMatch(member -> !Nodes.is(member.modifiers(), ACC_PRIVATE));
  }

  private record Declaration(String name, String descriptor, int modifiers) {}

  private Stream<Declaration> differing() {
    Set<Declaration> first = declarations(loaded);
    Set<Declaration> second = declarations(wanted);
    return Stream.concat(first.stream(), second.stream())
        .filter(member -> !first.contains(member) || !second.contains(member));
  }

  private static Set<Declaration> declarations(ClassInfo info) {
    Set<Declaration> all = new HashSet<>();
    int modifiers = ACC_PUBLIC | ACC_PROTECTED | ACC_PRIVATE | ACC_STATIC;
    info.fields()
        .forEach(
            field ->
                all.add(
                    new Declaration(
                        field.name(),
                        field.descriptor(),
                        field.access() & (modifiers | ACC_FINAL | ACC_VOLATILE))));
    info.methods()
        .forEach(
            method ->
                all.add(
                    new Declaration(
                        method.name(),
                        method.descriptor(),
                        method.access() & (modifiers | ACC_ABSTRACT))));
    return all;
  }
}
