package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_STRICT;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Keeps the default {@code serialVersionUID}, which new members would change. */
public final class SerialVersion {
  public static final String FIELD = "serialVersionUID";

  private static final int CLASS_FLAGS = ACC_PUBLIC | ACC_FINAL | ACC_INTERFACE | ACC_ABSTRACT;
  private static final int VISIBILITY = ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED;
  private static final int FIELD_FLAGS =
      VISIBILITY | ACC_STATIC | ACC_FINAL | ACC_VOLATILE | ACC_TRANSIENT;
  private static final int METHOD_FLAGS =
      VISIBILITY
          | ACC_STATIC
          | ACC_FINAL
          | ACC_SYNCHRONIZED
          | ACC_NATIVE
          | ACC_ABSTRACT
          | ACC_STRICT;

  private SerialVersion() {}

  /**
   * Whether serialisation computes the class's version from its members. An interface's version is
   * written when a stream holds its {@code Class} object.
   */
  public static boolean isComputed(ClassPool pool, ClassInfo info) {
    Set<String> ancestry = new TypeHierarchy(pool).ancestry(info.name());
    FieldInfo field = info.field(FIELD);
    // Serialisation ignores the field unless it is static, final and of an integral type.
    boolean isDeclared =
        field != null
            && field.is(ACC_STATIC)
            && field.is(ACC_FINAL)
            && "JISCB".contains(field.descriptor());
    return !isDeclared
        && ancestry.contains("java/io/Serializable")
        && !ancestry.contains("java/lang/Enum")
        && !ancestry.contains("java/lang/Record");
  }

  /**
   * Adds a {@code serialVersionUID} field with the class's current default value. Call this before
   * changing anything else in the class.
   */
  public static void pin(ClassNode node) {
    node.fields.add(
        new FieldNode(
            ACC_PRIVATE | ACC_STATIC | ACC_FINAL | ACC_SYNTHETIC, FIELD, "J", null, compute(node)));
  }

  /**
   * Computes the default, by section 4.6 of the serialisation specification. ASM's {@code
   * SerialVersionUIDAdder} gives up on any class with a field of that name, even an ignored one.
   */
  public static long compute(ClassNode node) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeUTF(Types.spell(node.name));
      int modifiers = modifiers(node) & CLASS_FLAGS;
      if ((modifiers & ACC_INTERFACE) != 0) {
        modifiers = hasMethods(node) ? modifiers | ACC_ABSTRACT : modifiers & ~ACC_ABSTRACT;
      }
      out.writeInt(modifiers);
      for (String name : new TreeSet<>(spelled(node.interfaces))) {
        out.writeUTF(name);
      }
      for (Member member : members(node)) {
        out.writeUTF(member.name);
        out.writeInt(member.flags);
        out.writeUTF(member.descriptor);
      }
      out.flush();
      byte[] hash = MessageDigest.getInstance("SHA").digest(bytes.toByteArray());
      return ByteBuffer.wrap(hash).order(ByteOrder.LITTLE_ENDIAN).getLong();
    } catch (IOException | NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  private static boolean hasMethods(ClassNode node) {
    for (MethodNode method : node.methods) {
      if (!method.name.startsWith("<")) {
        return true;
      }
    }
    return false;
  }

  /** Returns the class's modifiers. Those of a nested class are in its InnerClasses attribute. */
  private static int modifiers(ClassNode node) {
    for (InnerClassNode inner : node.innerClasses) {
      if (inner.name.equals(node.name)) {
        return inner.access;
      }
    }
    return node.access;
  }

  private static List<String> spelled(List<String> internalNames) {
    List<String> names = new ArrayList<>();
    for (String name : internalNames) {
      names.add(Types.spell(name));
    }
    return names;
  }

  /**
   * Returns the members that count, in order: fields, static initialiser, constructors, methods.
   */
  private static List<Member> members(ClassNode node) {
    List<Member> members = new ArrayList<>();
    for (FieldNode field : node.fields) {
      if ((field.access & ACC_PRIVATE) == 0 || (field.access & (ACC_STATIC | ACC_TRANSIENT)) == 0) {
        members.add(new Member(0, field.name, "", field.access & FIELD_FLAGS, field.desc));
      }
    }
    for (MethodNode method : node.methods) {
      if (method.name.equals("<clinit>")) {
        members.add(new Member(1, method.name, "", ACC_STATIC, method.desc));
      } else if ((method.access & ACC_PRIVATE) == 0) {
        int group = method.name.equals("<init>") ? 2 : 3;
        members.add(
            new Member(
                group,
                method.name,
                method.desc,
                method.access & METHOD_FLAGS,
                Types.spell(method.desc)));
      }
    }
    Collections.sort(members);
    return members;
  }

  /**
   * A member that goes into the hash. {@code overload} is the sort key among members of the same
   * name.
   */
  private record Member(int group, String name, String overload, int flags, String descriptor)
      implements Comparable<Member> {
    @Override
    public int compareTo(Member other) {
      int order =
          group != other.group ? Integer.compare(group, other.group) : name.compareTo(other.name);
      return order != 0 ? order : overload.compareTo(other.overload);
    }
  }
}
