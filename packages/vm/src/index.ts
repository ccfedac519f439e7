export { type NvmControl, nvm, Rvmmin, Rvmminb, Rvmminu } from './nvm.js';
