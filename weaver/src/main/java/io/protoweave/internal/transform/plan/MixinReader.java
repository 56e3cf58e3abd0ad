package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.GenericBindings;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;

/**
 * Builds a {@link MixinInfo} by sorting a mixin's members into overrides, callbacks, shadows and
 * state.
 */
final class MixinReader {
  private final ClassPool pool;
  private final TypeHierarchy hierarchy;
  private final ClassInfo info;
  private final Problems problems = new Problems();
  private final List<ClassInfo> chain = new ArrayList<>();
  private final List<MethodInfo> callbacks = new ArrayList<>();
  private final List<MethodInfo> shadowMethods = new ArrayList<>();
  private final List<FieldInfo> shadowFields = new ArrayList<>();
  private final List<FieldInfo> stateFields = new ArrayList<>();

  MixinReader(ClassPool pool, String name) {
    this.pool = pool;
    this.hierarchy = new TypeHierarchy(pool);
    this.info = pool.get(name);
  }

  MixinInfo read() {
    if (pool.kind(info.name()) != ClassKind.MIXIN || info.name().equals(ApiNames.MIXIN)) {
      throw Problems.error(
          Types.spell(info.name()) + " is not a mixin.", info.place(), "Let it extend Mixin<T>.");
    }
    Set<String> interfaces = new LinkedHashSet<>();
    for (ClassInfo type : hierarchy.classChain(info.name())) {
      if (type.superName() != null && !type.name().equals(ApiNames.MIXIN)) {
        chain.add(0, type);
        interfaces.addAll(type.interfaces());
      }
    }
    MethodTable table = MethodTable.compiled(pool, info.name());
    for (ClassInfo type : chain) {
      sortFields(type);
      sortMethods(type, table);
    }
    checkConstruction(table);
    MixinCodeChecker code = new MixinCodeChecker(pool, target(), problems);
    for (ClassInfo type : chain) {
      code.read(type.name());
    }
    problems.throwIfAny();
    return new MixinInfo(
        info,
        pool,
        target(),
        layerMethods(table),
        List.copyOf(callbacks),
        List.copyOf(shadowMethods),
        List.copyOf(shadowFields),
        List.copyOf(stateFields),
        List.copyOf(interfaces),
        contracts(interfaces),
        List.copyOf(code.classes),
        Set.copyOf(code.used),
        List.copyOf(code.superCalls),
        List.copyOf(code.writtenShadows),
        code.constructs || code.constructorUsesTarget || !stateFields.isEmpty(),
        code.constructorUsesTarget);
  }

  private Type target() {
    Type target = new GenericBindings(pool, info.name()).firstArgument(ApiNames.MIXIN);
    for (ClassInfo type : chain) {
      for (String named : type.annotations().element(ApiNames.REOPENS, "value")) {
        if (!named.matches("[^./;\\[]+(\\.[^./;\\[]+)*")) {
          throw Problems.error(
              "@Reopens(\"" + named + "\") is not the name of a class.",
              type.place(),
              "Write it as Class.forName takes it, such as com.acme.Shop$Till.");
        }
        target = Type.getObjectType(named.replace('.', '/'));
      }
    }
    return target;
  }

  private void sortFields(ClassInfo type) {
    for (FieldInfo field : type.fields()) {
      if (field.annotations().has(ApiNames.ATTRIBUTE)) {
        MixinAttributeRules.checkDeclaration(pool, new AttributeInfo(field), problems);
        shadowFields.add(field);
      } else if (!field.annotations().has(ApiNames.SHADOW)) {
        if (!field.is(ACC_STATIC)) {
          stateFields.add(field);
        }
      } else if (field.constant()) {
        problems.add(
            "A @Shadow field is a constant, so javac has put its value in place of each read.",
            field.place(),
            "Remove final and the initialiser, and only read the field. For another value, override the methods that use it.");
      } else {
        shadowFields.add(field);
      }
    }
  }

  private void sortMethods(ClassInfo type, MethodTable table) {
    for (MethodInfo method : type.methods()) {
      if (!method.isWritten()) {
        continue;
      }
      MethodSlot slot = table.containing(method);
      MethodInfo effective = slot == null || method.is(ACC_PRIVATE) ? method : slot.top();
      if (method.has(ApiNames.SHADOW)) {
        shadowMethods.add(method);
      } else if (method.isCallback()) {
        if (effective.isSame(method) || !effective.isCallback() || method.runsForNewObjects()) {
          callbacks.add(method);
        }
      } else if (!method.is(ACC_PUBLIC)
          && (method.has(ApiNames.ADDS)
              || method.has(ApiNames.STATIC)
              || method.has(ApiNames.DISPATCH)
              || method.has(ApiNames.FOLD))) {
        problems.add(
            method.spell() + " is not public, so it is a helper and its annotation does nothing.",
            method.place(),
            "Make it public.");
      }
      CallbackRules.check(pool, method, problems);
    }
  }

  private List<MethodSlot> layerMethods(MethodTable table) {
    List<MethodSlot> methods = new ArrayList<>();
    for (MethodSlot slot : table.all()) {
      MethodInfo method = slot.top();
      boolean written = pool.kind(method.owner()) == ClassKind.MIXIN;
      boolean exempt =
          method.has(ApiNames.SHADOW)
              || method.has(ApiNames.CLASS_HOOK)
              || method.has(ApiNames.DEFAULT);
      for (MethodInfo declaration : slot.declarations()) {
        exempt |= declaration.isCallback();
      }
      if (!exempt && (method.is(ACC_ABSTRACT) || (written && method.is(ACC_PUBLIC)))) {
        boolean isStatic = method.is(ACC_STATIC) || method.has(ApiNames.STATIC);
        Set<String> forms = slot.forms();
        methods.add(
            new MethodSlot(
                slot.name(),
                isStatic,
                slot.type(),
                forms,
                List.of(method),
                slot.implemented(),
                pool,
                false));
      }
    }
    return List.copyOf(methods);
  }

  private List<MethodSlot> contracts(Set<String> interfaces) {
    GenericBindings generics = new GenericBindings(pool, info.name());
    List<MethodSlot> contracts = new ArrayList<>();
    for (String name : interfaces) {
      for (MethodSlot slot : MethodTable.compiled(pool, name).all()) {
        for (MethodInfo method : slot.declarations()) {
          if (pool.get(method.owner()).isInterface() && !method.is(ACC_STATIC | ACC_PRIVATE)) {
            contracts.add(MethodSlot.of(method, generics.typeOf(method), false, pool));
          }
        }
      }
    }
    return List.copyOf(contracts);
  }

  private void checkConstruction(MethodTable table) {
    if (info.method("<init>()V") == null) {
      problems.add(
          "The mixin has no constructor without parameters.",
          info.place(),
          "Give it one. A mixin inside another class must be a static nested class.");
    }
    if (hierarchy.isSubtype(info.name(), "java/io/Serializable")) {
      for (String name : List.of("writeObject", "readObject", "writeReplace", "readResolve")) {
        for (MethodSlot slot : table.namedOrConcealed(name)) {
          problems.add(
              "A mixin is serialised field by field, so " + name + " would not be called.",
              slot.top().place(),
              "Move it, with the fields that it handles, into a class that the mixin holds.");
        }
      }
    }
  }
}
