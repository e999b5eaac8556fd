import { message } from '../../messages';
import { password } from '../fields';

/** A password that its own user chooses is typed twice. */
export const NEW_PASSWORD = [
  password('password'),
  password('repeat')
    .custom((repeat, { req }) => repeat === (req.body as { password?: unknown }).password)
    .withMessage(message('password.differs')),
];
