release: node dist/app/cli/main.js migrate
web: env HOST=0.0.0.0 node --enable-source-maps dist/app/cli/main.js serve
