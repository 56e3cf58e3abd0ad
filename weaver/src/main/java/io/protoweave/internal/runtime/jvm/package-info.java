/** What the linker needs of the running JVM: members, new classes, and changes to loaded ones. */
@NullMarked
package io.protoweave.internal.runtime.jvm;

import org.jspecify.annotations.NullMarked;
