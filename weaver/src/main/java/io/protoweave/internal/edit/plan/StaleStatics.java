package io.protoweave.internal.edit.plan;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.StaticInitialisers;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Finds the static fields whose values may have been made by code that a patch changes, though
 * their own initialisers are as they were. Such a value is an object that exists, like any other,
 * so it stays unless the user says otherwise.
 */
final class StaleStatics {
  /** How many calls may lie between an initialiser and a changed method. */
  private static final int MOST_CALLS = 4;

  private final Map<String, byte[]> classes;
  private final Set<MemberRef> affected = new HashSet<>();
  private final Map<String, ClassNode> parsed = new HashMap<>();

  /**
   * Follows the calls back from the changed methods, through the classes that were handed over. It
   * goes by the class that each call names.
   */
  StaleStatics(Map<String, byte[]> classes, List<FamilyChange> families) {
    this.classes = new TreeMap<>(classes);
    for (FamilyChange family : families) {
      this.classes.keySet().removeAll(family.given().keySet());
      family.diffs().forEach(diff -> parsed.put(diff.name(), diff.after()));
      family
          .edited()
          .forEach(
              diff ->
                  diff.changedMethods().stream()
                      .filter(method -> !method.name.equals(Nodes.INITIALISER))
                      .forEach(
                          method ->
                              affected.add(new MemberRef(diff.name(), method.name, method.desc))));
    }
    Set<MemberRef> fresh = Set.copyOf(affected);
    for (int calls = 0; calls <= MOST_CALLS && !fresh.isEmpty(); calls++) {
      parseUsersOf(fresh);
      fresh = calls < MOST_CALLS ? callersOf(fresh) : Set.of();
      affected.addAll(fresh);
    }
  }

  private void parseUsersOf(Set<MemberRef> methods) {
    Set<String> names = methods.stream().map(MemberRef::name).collect(Collectors.toSet());
    Set<String> owners = methods.stream().map(MemberRef::owner).collect(Collectors.toSet());
    classes.forEach(
        (name, bytes) -> {
          ClassReader reader = parsed.containsKey(name) ? null : ConstantPool.openAnyVersion(bytes);
          if (reader != null
              && !Collections.disjoint(owners, ConstantPool.classNames(reader))
              && ConstantPool.members(reader, names::contains).stream()
                  .anyMatch(methods::contains)) {
            parsed.put(name, ClassParser.tree(reader));
          }
        });
  }

  private Set<MemberRef> callersOf(Set<MemberRef> methods) {
    Set<MemberRef> callers = new HashSet<>();
    for (ClassNode node : parsed.values()) {
      for (MethodNode method : node.methods) {
        if (Nodes.code(method).stream()
            .flatMap(instruction -> Nodes.methodsRunBy(instruction).stream())
            .anyMatch(methods::contains)) {
          callers.add(new MemberRef(node.name, method.name, method.desc));
        }
      }
    }
    callers.removeAll(affected);
    return callers;
  }

  /** Returns the fields by class, for the classes that pass a test. */
  Map<String, Set<String>> in(Predicate<String> isWanted) {
    Map<String, Set<String>> fields = new TreeMap<>();
    parsed.forEach(
        (name, node) -> {
          if (!affected.isEmpty()
              && Nodes.initialiser(node) != null
              && !Nodes.is(node.access, ACC_SYNTHETIC)
              && isWanted.test(name)) {
            fields.put(
                name, new StaticInitialisers(node, CodeText.PLAIN).fieldsUsing(affected::contains));
          }
        });
    return fields;
  }
}
