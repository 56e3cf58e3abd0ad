package io.protoweave.internal.edit.diff;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Finds out which statements of a class's static initialiser make the value of each static field.
 * Those are the statements that assign the field, those that fill it afterwards, and those that
 * share local variables with them.
 */
public final class StaticInitialisers {
  /**
   * The fields in which compilers keep an enum's constants. They differ only if the list of
   * constants does.
   */
  public static final Set<String> ENUM_TABLES = Set.of("$VALUES", "ENUM$VALUES", "$ENTRIES");

  private final ClassNode owner;
  private final CodeText text;
  private final List<Statement> statements;
  private final List<Group> groups = new ArrayList<>();
  private final Map<String, String> marks = new HashMap<>();

  /**
   * Statements that share local variables, with what they and the class's static methods that they
   * call do to its fields.
   */
  private static final class Group {
    final SortedSet<Integer> places = new TreeSet<>();
    final Set<String> makes = new TreeSet<>();
    final Set<String> reads = new TreeSet<>();
    final Set<String> fills = new TreeSet<>();
    final List<MethodNode> calls = new ArrayList<>();
    final List<MethodNode> lambdas = new ArrayList<>();

    /** The constructors that it calls, each with the key of the method that does. */
    final Map<MemberRef, String> constructors = new LinkedHashMap<>();

    String hash = "";
  }

  public StaticInitialisers(ClassNode owner, CodeText text) {
    this.owner = owner;
    this.text = text;
    MethodNode initialiser = Nodes.initialiser(owner);
    statements = initialiser == null ? List.of() : Statement.split(owner.name, initialiser);
    group();
    List<Statement> steps =
        initialiser == null ? List.of() : Statement.steps(owner.name, initialiser);
    for (Group group : groups) {
      Set<AbstractInsnNode> code = new HashSet<>();
      group.places.forEach(place -> code.addAll(statements.get(place).code()));
      scan(steps.stream().filter(step -> code.contains(step.first())).toList(), group);
      if (group.makes.isEmpty()
          && code.stream()
              .anyMatch(
                  instruction ->
                      instruction.getOpcode() != GETSTATIC && instruction.getOpcode() != POP)) {
        group.makes.addAll(
            group.fills.isEmpty()
                ? group.reads.stream().filter(this::mayBeFilled).toList()
                : group.fills);
      }
    }
  }

  private void group() {
    Map<Integer, Set<Integer>> writers = new HashMap<>();
    for (int place = 0; place < statements.size(); place++) {
      Group group = new Group();
      group.places.add(place);
      Set<Integer> written = new HashSet<>();
      for (AbstractInsnNode instruction : statements.get(place).code()) {
        int local =
            instruction instanceof VarInsnNode use
                ? use.var
                : instruction instanceof IincInsnNode increment ? increment.var : -1;
        if (instruction.getOpcode() >= ISTORE && instruction.getOpcode() <= ASTORE) {
          written.add(local);
        } else if (!written.contains(local)) {
          writers.getOrDefault(local, Set.of()).forEach(writer -> absorb(writer, group));
        }
      }
      for (int local : written) {
        Set<Integer> all =
            new HashSet<>(
                statements.get(place).branches()
                    ? writers.getOrDefault(local, Set.of())
                    : Set.of());
        all.add(place);
        writers.put(local, all);
      }
      groups.add(group);
    }
  }

  private void absorb(int place, Group into) {
    for (Group other : List.copyOf(groups)) {
      if (other.places.contains(place)) {
        into.places.addAll(other.places);
        groups.remove(other);
      }
    }
  }

  private void scan(List<Statement> steps, Group group) {
    for (Statement step : steps) {
      // A receiver, an array and a first argument are all pushed first.
      String first = ownField(step.first());
      // Kotlin fetches an object and drops it before each use of its members.
      if (first != null
          && step.endsInAnEffect()
          && mayBeFilled(first)
          && !(step.code().size() == 2 && step.last().getOpcode() == POP)) {
        group.fills.add(first);
      }
      for (AbstractInsnNode instruction : step.code()) {
        String field = ownField(instruction);
        MethodNode callee = ownStaticMethod(instruction);
        if (field != null) {
          (instruction.getOpcode() == PUTSTATIC ? group.makes : group.reads).add(field);
        } else if (callee != null && !group.calls.contains(callee)) {
          group.calls.add(callee);
          scan(Statement.steps(owner.name, callee), group);
        } else if (instruction instanceof MethodInsnNode call
            && call.name.equals(Nodes.CONSTRUCTOR)) {
          group.constructors.putIfAbsent(
              new MemberRef(call.owner, call.name, call.desc), Nodes.key(step.method()));
        } else if (instruction instanceof InvokeDynamicInsnNode) {
          addLambda(instruction, group);
        }
      }
    }
  }

  private void addLambda(AbstractInsnNode site, Group group) {
    for (MemberRef run : Nodes.methodsRunBy(site)) {
      MethodNode body =
          run.owner().equals(owner.name)
              ? Nodes.method(owner, run.name() + run.descriptor())
              : null;
      if (body != null && !group.lambdas.contains(body)) {
        group.lambdas.add(body);
        Nodes.code(body).stream()
            .filter(InvokeDynamicInsnNode.class::isInstance)
            .forEach(inner -> addLambda(inner, group));
      }
    }
  }

  private @Nullable MethodNode ownStaticMethod(AbstractInsnNode instruction) {
    return instruction instanceof MethodInsnNode call
            && call.getOpcode() == INVOKESTATIC
            && call.owner.equals(owner.name)
        ? Nodes.method(owner, call.name + call.desc)
        : null;
  }

  private @Nullable String ownField(AbstractInsnNode instruction) {
    return instruction instanceof FieldInsnNode field
            && (field.getOpcode() == GETSTATIC || field.getOpcode() == PUTSTATIC)
            && field.owner.equals(owner.name)
            && Nodes.field(owner, field.name) != null
        ? field.name
        : null;
  }

  private boolean mayBeFilled(String name) {
    FieldNode field = requireNonNull(Nodes.field(owner, name));
    return field.desc.length() > 1
        && !Nodes.is(field.access, ACC_ENUM)
        && !ENUM_TABLES.contains(name)
        && !field.desc.matches("Ljava/lang/(String|Class|Integer|Long|Boolean);|.*/(Logger|Log);");
  }

  private List<FieldNode> fields() {
    return owner.fields.stream().filter(field -> Nodes.is(field.access, ACC_STATIC)).toList();
  }

  /**
   * Returns for each field a hash of all in this class that decides its first value. It is the same
   * in two versions whose initialisers agree.
   */
  public Map<String, String> signatures() {
    return signatures(Set.of());
  }

  /**
   * Returns the keys of the initialiser's methods that may run at other times too: its lambdas, and
   * the methods that the class's other code calls.
   */
  public Set<String> sharedMethods() {
    Set<MethodNode> called =
        groups.stream().flatMap(group -> group.calls.stream()).collect(Collectors.toSet());
    Set<String> shared = new HashSet<>();
    Deque<MethodNode> callers = new ArrayDeque<>(called.isEmpty() ? List.of() : owner.methods);
    callers.removeIf(method -> called.contains(method) || method.name.equals(Nodes.INITIALISER));
    while (!callers.isEmpty()) {
      for (AbstractInsnNode instruction : callers.remove().instructions) {
        MethodNode callee = ownStaticMethod(instruction);
        if (callee != null && called.contains(callee) && shared.add(Nodes.key(callee))) {
          callers.add(callee);
        }
      }
    }
    groups.forEach(group -> group.lambdas.forEach(lambda -> shared.add(Nodes.key(lambda))));
    return shared;
  }

  /** As {@link #signatures()}, without the code of the methods that have these keys. */
  public Map<String, String> signatures(Set<String> ignored) {
    groups.forEach(group -> group.hash = Digests.of(textOf(group, ignored)));
    Map<String, String> signatures = new LinkedHashMap<>();
    fields().forEach(field -> signatures.put(field.name, signatureOf(field.name, new HashSet<>())));
    return signatures;
  }

  /** {@code path} holds the fields that have been covered already. */
  private String signatureOf(String name, Set<String> path) {
    if (!path.add(name)) {
      return "";
    }
    if (ENUM_TABLES.contains(name)) {
      return Digests.of(Nodes.enumConstants(owner).toString());
    }
    FieldNode field = Nodes.field(owner, name);
    StringBuilder all = new StringBuilder(field == null ? "" : CodeText.constant(field.value));
    all.append(marks.getOrDefault(name, ""));
    for (Group group : groups) {
      if (group.makes.contains(name)) {
        all.append(group.hash);
        group.reads.stream()
            .filter(read -> firstPlaceOf(read) < group.places.last())
            .forEach(read -> all.append(signatureOf(read, path)));
      }
    }
    return Digests.of(all.toString());
  }

  private int firstPlaceOf(String name) {
    return groups.stream()
        .filter(group -> group.makes.contains(name))
        .mapToInt(group -> group.places.first())
        .min()
        .orElse(-1);
  }

  /**
   * Returns the text of the statements that belong to no field, such as a call that registers the
   * class somewhere.
   */
  public String otherEffects() {
    return groups.stream()
        .filter(group -> group.makes.isEmpty())
        .map(group -> textOf(group, Set.of()))
        .collect(Collectors.joining());
  }

  private String textOf(Group group, Set<String> ignored) {
    Map<Integer, Integer> locals = new HashMap<>();
    StringBuilder all = new StringBuilder();
    for (int place : group.places) {
      Statement statement = statements.get(place);
      all.append(
          text.of(
              statement.code(),
              statement.method().tryCatchBlocks,
              local -> locals.computeIfAbsent(local, any -> locals.size())));
    }
    group.constructors.forEach(
        (constructor, caller) ->
            all.append(ignored.contains(caller) ? "" : text.ofAnonymous(constructor)));
    Stream.concat(group.calls.stream(), group.lambdas.stream())
        .filter(callee -> !ignored.contains(Nodes.key(callee)))
        .forEach(callee -> all.append(text.of(callee)));
    // A field that only has a new type still has the same initialiser.
    return all.toString().replaceAll("(?m)^(" + PUTSTATIC + " \\S+) .*$", "$1");
  }

  /**
   * Returns the fields whose statements call, or make a lambda of, any method that passes a test.
   */
  public Set<String> fieldsUsing(Predicate<MemberRef> isWanted) {
    Set<String> names = new TreeSet<>();
    for (Group group : groups) {
      if (group.places.stream()
          .flatMap(place -> statements.get(place).code().stream())
          .flatMap(instruction -> Nodes.methodsRunBy(instruction).stream())
          .anyMatch(isWanted)) {
        names.addAll(group.makes);
      }
    }
    names.removeAll(ENUM_TABLES);
    return names;
  }

  /**
   * Returns the other fields that the statements of some fields add to, as an object does that
   * registers itself.
   */
  public Set<String> alsoFilledBy(Set<String> names) {
    Group effects = new Group();
    for (Group group : groups) {
      if (!Collections.disjoint(group.makes, names)) {
        effects.fills.addAll(group.fills);
        group.constructors.keySet().stream()
            .filter(constructor -> constructor.owner().equals(owner.name))
            .map(constructor -> Nodes.method(owner, constructor.name() + constructor.descriptor()))
            .filter(Objects::nonNull)
            .forEach(constructor -> scan(Statement.steps(owner.name, constructor), effects));
      }
    }
    effects.fills.removeAll(names);
    return effects.fills;
  }

  /** Makes some fields count as changed, and so those that are made from them too. */
  public StaticInitialisers marking(Set<String> names, String mark) {
    names.forEach(name -> marks.put(name, mark));
    return this;
  }

  /** Returns the statements that make some fields, in the order in which they run. */
  public List<Statement> statementsFor(Set<String> names) {
    SortedSet<Integer> places = new TreeSet<>();
    groups.stream()
        .filter(group -> !Collections.disjoint(group.makes, names))
        .forEach(group -> places.addAll(group.places));
    return places.stream().map(statements::get).toList();
  }
}
