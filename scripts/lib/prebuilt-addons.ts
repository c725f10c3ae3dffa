import type { Plugin } from 'esbuild';

/** The UDP lane's packages. Their scripts are bundled, and only the one binary of each is installed. */
export const PREBUILT_ADDONS = ['udx-native', 'sodium-native'];

/** From `node_modules`. */
export function addonBinary(name: string, platform = `${process.platform}-${process.arch}`): string {
  return `${name}/prebuilds/${platform}/${name}.node`;
}

/** Each package's own loader searches the folder that it is in, which in a bundle is the wrong one. */
export const loadPrebuiltAddons: Plugin = {
  name: 'prebuilt-addons',
  setup(build) {
    for (const name of PREBUILT_ADDONS) {
      const binary = addonBinary(name, '${process.platform}-${process.arch}');
      build.onLoad({ filter: new RegExp(`${name}[\\\\/]binding\\.js$`) }, () => ({
        contents: `module.exports = require(\`${binary}\`);`,
      }));
    }
  },
};
