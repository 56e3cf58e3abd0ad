package io.protoweave;

/**
 * Marks a class whose objects can be {@linkplain Prototypes#derive derived} from one another. Its
 * mutable instance fields must be private, and so must be declared in {@code Delegating} classes.
 *
 * <pre>{@code
 * class Settings implements Delegating { private int timeout = 30; ... }
 *
 * Settings tenant = Prototypes.derive(defaults);   // follows defaults until it is written
 * }</pre>
 *
 * @see Delegation
 */
public interface Delegating extends Proto {}
