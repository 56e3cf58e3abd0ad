package com.acme.property;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * A random line of classes, spread over two package names and two loaders, in which each class may
 * declare {@code m()} with any access. Each body returns its class's name and then what {@code
 * super.m()} gives. The line is written twice: as plain Java, and with markers and advice.
 */
final class PackagedFamily {
  static final int SIZE = 6;
  private static final List<String> ACCESS = List.of("private", "", "protected", "public");
  private static final int PACKAGE_PRIVATE = 1;

  /** {@code access} is an index into {@link #ACCESS}, or -1 where the class does not declare it. */
  record Member(
      int index, String inPackage, boolean inChild, int access, boolean marked, boolean advised) {}

  final List<Member> members = new ArrayList<>();
  private final String root;

  PackagedFamily(String root, Random random) {
    this.root = root;
    int firstInChild = 1 + random.nextInt(SIZE + 1);
    int firstMarked = random.nextInt(SIZE + 2);
    for (int i = 0; i < SIZE; i++) {
      String inPackage = random.nextBoolean() ? "a" : "b";
      int access =
          i == 0 || random.nextInt(5) < 3
              ? List.of(0, 1, 1, 1, 1, 2, 3).get(random.nextInt(7))
              : -1;
      // javac refuses to narrow the access of a method that it takes for overridden.
      for (Member above : access < 0 ? List.<Member>of() : members) {
        if (above.access() > PACKAGE_PRIVATE
            || (above.access() == PACKAGE_PRIVATE && above.inPackage().equals(inPackage))) {
          access = Math.max(access, above.access());
        }
      }
      Member member = new Member(i, inPackage, i >= firstInChild, access, i >= firstMarked, false);
      members.add(member);
      if (member.marked() && accessible(member) != null && random.nextBoolean()) {
        members.set(i, new Member(i, inPackage, member.inChild(), access, true, true));
      }
    }
  }

  String name(Member member, boolean woven) {
    return root + (woven ? "woven." : "plain.") + member.inPackage() + ".C" + member.index();
  }

  List<String> sources(boolean woven) {
    return members.stream().map(member -> source(member, woven)).toList();
  }

  /**
   * Returns the declaration that the name {@code m} means in a class: the nearest that it may use,
   * else the nearest.
   */
  Member meant(Member user) {
    Member found = accessible(user);
    return found != null ? found : nearest(user.index());
  }

  private Member accessible(Member user) {
    for (int i = user.index(); i >= 0; i--) {
      Member at = members.get(i);
      if (at.access() > PACKAGE_PRIVATE
          || (at.access() == PACKAGE_PRIVATE && inOnePackage(at, user))
          || (at.access() == 0 && i == user.index())) {
        return at;
      }
    }
    return null;
  }

  private Member nearest(int from) {
    return members.get(from).access() >= 0 ? members.get(from) : nearest(from - 1);
  }

  private static boolean inOnePackage(Member first, Member second) {
    return first.inPackage().equals(second.inPackage()) && first.inChild() == second.inChild();
  }

  private boolean canCallSuper(Member member) {
    Member above = member.index() == 0 ? null : nearest(member.index() - 1);
    return above != null
        && (above.access() > PACKAGE_PRIVATE
            || (above.access() == PACKAGE_PRIVATE
                && members.subList(above.index(), member.index()).stream()
                    .allMatch(between -> inOnePackage(between, member))));
  }

  private String source(Member member, boolean woven) {
    String name = name(member, woven);
    int index = member.index();
    StringBuilder text =
        new StringBuilder(
            "package %s; public class C%d"
                .formatted(name.substring(0, name.lastIndexOf('.')), index));
    text.append(index == 0 ? "" : " extends " + name(members.get(index - 1), woven));
    text.append(woven && member.marked() ? " implements io.protoweave.Proto {" : " {");
    if (member.access() >= 0) {
      text.append(
          "%s String m() { return \"C%d \"%s; } public String via%d() { return m(); }"
              .formatted(
                  ACCESS.get(member.access()),
                  index,
                  canCallSuper(member) ? " + super.m()" : "",
                  index));
    }
    if (woven && member.advised()) {
      text.append(
          "@io.protoweave.After(\"m\") private String tag(@io.protoweave.Result String rest) { return \"@%d \" + rest; }"
              .formatted(index));
    }
    return text + "}";
  }

  /** Returns the child loader, whose parent has the upper classes. */
  ClassLoader loader(Path classes) {
    return loader(classes, true, loader(classes, false, getClass().getClassLoader()));
  }

  private ClassLoader loader(Path classes, boolean isChild, ClassLoader parent) {
    try {
      return new URLClassLoader(new URL[] {classes.toUri().toURL()}, parent) {
        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
          if (!holds(name)) {
            throw new ClassNotFoundException(name);
          }
          return super.findClass(name);
        }

        @Override
        public URL findResource(String path) {
          return path.endsWith(".class") && holds(path.replace(".class", "").replace('/', '.'))
              ? super.findResource(path)
              : null;
        }

        private boolean holds(String name) {
          return members.stream()
              .anyMatch(
                  member ->
                      member.inChild() == isChild
                          && (name.equals(name(member, true)) || name.equals(name(member, false))));
        }
      };
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
