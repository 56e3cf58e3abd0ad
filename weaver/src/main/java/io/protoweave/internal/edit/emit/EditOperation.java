package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InsnList;

/**
 * What a call site of the kind {@link SiteKind#EDIT} does. Its member is named with the class that
 * declares it.
 */
public enum EditOperation {
  /**
   * Executes its instruction on a member of a loaded class, whatever the caller's rights. {@code
   * NEW} calls a constructor.
   */
  ACCESS,
  /** Reads or writes a field of a loaded class as a volatile one. */
  VOLATILE,
  /** Reads or writes an added field. */
  FIELD,
  /** Calls exactly one added method. */
  METHOD,
  /** Calls the method that the wanted versions select for the receiver. */
  DISPATCH,
  /** Java's {@code super.m(..)}, as written in the host. */
  SUPER,
  /** Calls a method of the JDK that acts with the rights of its caller, with those of the host. */
  AS_HOST,
  /** {@code ()Lookup}: what {@code MethodHandles.lookup()} would return in the host. */
  LOOKUP,
  /**
   * {@code (args)}: says that the next call of the class's host constructor stands for this added
   * one.
   */
  ANNOUNCE,
  /** {@code ()Object}: the announced arguments of an added constructor as an array, or null. */
  ANNOUNCED,
  /**
   * {@code ()Object}: makes the list of a constructor's early writes, which are those to added
   * fields before {@code super(..)}.
   */
  NEW_EARLY_WRITES,
  /** {@code (value, list)}: adds a write to that list. */
  EARLY_WRITE,
  /** {@code (list)}: lets the superclass's constructor see the values. */
  SHOW_EARLY_WRITES,
  /** {@code (self, list)}: stores them in the object. */
  STORE_EARLY_WRITES,
  /** {@code (original, copy)}: gives a clone the added fields of its original. */
  CLONED,
  /** {@code ()}: counts a call for the host's patch. */
  COUNT,
  /** {@code (exception)}: counts an error for it. */
  THREW,
  /**
   * {@code ()boolean}: waits until a switch between versions is complete; true if it was called
   * off.
   */
  GATE;

  private static final MemberRef NO_MEMBER = new MemberRef("", "", "");

  public static EditOperation of(SiteSpec site) {
    return valueOf(site.shape().substring(0, site.shape().indexOf(':')));
  }

  /**
   * Returns the class in whose source the site was written. That differs from the caller in a
   * companion.
   */
  public static String hostOf(SiteSpec site) {
    return site.shape().substring(site.shape().indexOf(':') + 1);
  }

  SiteSpec site(String host, int opcode, MemberRef member) {
    return new SiteSpec(SiteKind.EDIT, opcode, member, name() + ":" + host, false);
  }

  SiteSpec site(String host) {
    return site(host, NOP, NO_MEMBER);
  }

  /**
   * Returns a site and the cast of its result. Linking then loads none of the classes in its
   * signature.
   */
  static InsnList call(SiteSpec site, Type result, List<Type> operands) {
    InsnList code = Bytecode.of(site.instruction(Types.erased(result), operands));
    code.add(Bytecode.castTo(result));
    return code;
  }
}
