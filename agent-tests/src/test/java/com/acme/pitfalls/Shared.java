package com.acme.pitfalls;

/** A class of the parent loader, which outlives those that patch or extend it. */
public class Shared {
  public static final Shared FOREVER = new Shared();

  public String name() {
    return "shared";
  }
}
