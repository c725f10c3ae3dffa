import * as z from 'zod';

// Zod would otherwise try `new Function` when its first schema is made, which the page's CSP reports as a violation.
z.config({ jitless: true });
