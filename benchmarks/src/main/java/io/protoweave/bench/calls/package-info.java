/** What one call costs. Each JMH fork runs one case, which first checks that it is woven. */
@NullMarked
package io.protoweave.bench.calls;

import org.jspecify.annotations.NullMarked;
